/* One student's work, put through the assignment. */
#ifndef MDRIVER_STUDENT_GRADE_H
#define MDRIVER_STUDENT_GRADE_H

#include "harness/grade/assignment.h"
#include "harness/grade/roster.h"

/* The kind of error of a trace that could no longer change the score. */
#define MARKING_NOT_RUN "not-run"

typedef struct {
    const assignment_t *assignment;
    const student_t *student;
    subjects_t subjects;        /* the one submission; none if there is no C file */
    evaluation_t evaluation;    /* on every trace of the assignment */
    summary_t listed, variants; /* each with its score */
    text_t no_cost;             /* why its instructions could not be counted */
    double score;
    const result_t *first_failure; /* or NULL */
} student_grade_t;

/* Loads the file of that name from the working directory, which holds nothing but the student's
 * own. False only when the system gets in the way. Free the grade either way. */
bool student_grade_run(student_grade_t *grade, const assignment_t *assignment,
                       const student_t *student, text_t *error);
void student_grade_free(student_grade_t *grade);

/* "ok", a result's status, or "no-submission". */
const char *student_grade_status(const student_grade_t *grade);

double student_grade_max_score(const rubric_t *rubric);

#endif
