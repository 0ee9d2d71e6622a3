/* One student's work, put through the exam. */
#ifndef MDRIVER_MARKING_H
#define MDRIVER_MARKING_H

#include "harness/grade/exam.h"
#include "harness/grade/roster.h"

/* The kind of error of a trace that could no longer change the score. */
#define MARKING_NOT_RUN "not-run"

typedef struct {
    const exam_t *exam;
    const student_t *student;
    subjects_t subjects;        /* the one submission; none if there is no C file */
    evaluation_t evaluation;    /* on every trace of the exam */
    summary_t listed, variants; /* each with its score */
    text_t no_cost;             /* why its instructions could not be counted */
    double score;
    const result_t *first_failure; /* or NULL */
} marking_t;

/* Loads the file of that name from the working directory, which holds nothing but the student's
 * own. False only when the system gets in the way. Free the marking either way. */
bool marking_run(marking_t *marking, const exam_t *exam, const student_t *student, text_t *error);
void marking_free(marking_t *marking);

/* "ok", a result's status, or "no-submission". */
const char *marking_status(const marking_t *marking);

double marking_max_score(const rubric_t *rubric);

#endif
