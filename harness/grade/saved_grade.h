/* A student's grade as it is kept in the grading folder, so that a later run can resume:
 *
 *   records/SLUG.txt    the row, as key = value; written last, so its presence means done
 *   records/SLUG.json   the results on each trace, for grades.json
 *   records/SLUG.out    the export, if one was asked for
 *   feedback/SLUG.html
 *
 * A record that is missing, damaged, or made with anything that has since changed (mdriver itself
 * included) is not migrated: the student is graded again. */
#pragma once

#include "harness/grade/student_grade.h"

/* A figure that was not measured is NAN. */
typedef struct {
    uint64_t schema, fingerprint;
    char *status; /* NULL if there is no record yet */
    double score, utilization, cost_per_op, ops_per_sec, listed_score, variant_score;
    double passed, bits, globals;
    double warnings; /* the traces that have any */
    bool other_width, overclaimed;
    char *kind;            /* of the first failure, or NULL */
    uint64_t failed_trace; /* its index */
    text_t results;
} saved_grade_t;

/* The path of one of a student's files, for the caller to free. */
char *saved_grade_path(const char *folder, const char *part, const student_t *student,
                       const char *ending);

uint64_t saved_grade_fingerprint(const assignment_t *assignment, const student_t *student);

bool saved_grade_save(const char *folder, const student_grade_t *grade, uint64_t fingerprint,
                      text_t *error);

/* False, leaving it blank, unless there is a whole one with this fingerprint. */
bool saved_grade_load(saved_grade_t *saved, const char *folder, const student_t *student,
                      uint64_t fingerprint);

saved_grade_t saved_grade_blank(void);
void saved_grade_free(saved_grade_t *saved);
