/* What a student is told. Nothing here reveals a hidden trace or a variant. */
#pragma once

#include "harness/grade/student_grade.h"

/* All of it, as a page or as plain text. */
void feedback_page(const student_grade_t *grade, text_t *out);
void feedback_text(const student_grade_t *grade, text_t *out);

/* Its parts, as plain text: how the score was computed, and why a trace failed. The second is false
 * if there is nothing to tell of that result. */
void feedback_account(const student_grade_t *grade, text_t *out);
bool feedback_diagnosis(const student_grade_t *grade, const result_t *result, text_t *out);

void feedback_warnings(const student_grade_t *grade, text_t *out);

/* The assignment's export: the results.json of Gradescope or PrairieLearn, or the text that Autolab
 * reads. */
void feedback_export(const student_grade_t *grade, text_t *out);
