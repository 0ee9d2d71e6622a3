/* One student's work, put through the assignment. */
#pragma once

#include "harness/evaluate/advice/advice.h"
#include "harness/grade/assignment.h"
#include "harness/grade/roster/roster.h"

typedef struct {
    const assignment_t *assignment;
    const student_t *student;
    subjects_t subjects;      /* the one submission; none if there is no C file */
    evaluation_t evaluation;  /* on every trace of the assignment */
    const summary_t *summary; /* with no C file, one of nothing but a score: 0, or NAN for none */
    const char *unreadable;   /* why work that was handed in has no score, or NULL */
    advice_t advice;          /* all zero unless it passed, and the rubric gives advice */
} student_grade_t;

/* Loads the file of that name from the working directory, which holds nothing but the student's
 * own. False only when the system gets in the way. */
bool student_grade_run(student_grade_t *grade, const assignment_t *assignment,
                       const student_t *student, text_t *error);

/* After any penalty for lateness. */
double student_grade_score(const student_grade_t *grade);

/* "ok", a result's status, "no-submission" or "unreadable". */
const char *student_grade_status(const student_grade_t *grade);
