/* A student's grade as it is kept in the grading folder, so that a later run can resume:
 *
 *   records/SLUG.txt    the row, as key = value; written last, so its presence means done
 *   records/SLUG.json   the results on each trace, for grades.json
 *   records/SLUG.out    the export, if one was asked for
 *   feedback/SLUG.html
 *
 * A record that is missing, damaged, or made with anything that has since changed (mdriver itself
 * included) is not migrated: the student is graded again. */
#ifndef MDRIVER_GRADE_RECORD_H
#define MDRIVER_GRADE_RECORD_H

#include "harness/grade/marking.h"

/* A figure that was not measured is NAN. */
typedef struct {
    uint64_t schema, fingerprint;
    char *status; /* NULL if there is no record yet */
    double score, utilization, cost_per_op, ops_per_sec, listed_score, variant_score;
    double passed, bits, globals;
    char *kind;            /* of the first failure, or NULL */
    uint64_t failed_trace; /* its index */
    text_t results;
} record_t;

/* The path of one of a student's files, for the caller to free. */
char *record_path(const char *folder, const char *part, const student_t *student,
                  const char *ending);

uint64_t record_fingerprint(const exam_t *exam, const student_t *student);

bool record_save(const char *folder, const marking_t *marking, uint64_t fingerprint, text_t *error);

/* False, with a blank record, unless there is a whole one with this fingerprint. */
bool record_load(record_t *record, const char *folder, const student_t *student,
                 uint64_t fingerprint);

record_t record_blank(void);
void record_free(record_t *record);

#endif
