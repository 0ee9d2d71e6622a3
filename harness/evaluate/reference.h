/* The allocator that a rubric measures speed against. It goes through the same stages as the
 * subjects, in a row of its own, so that it is timed in turns with them. */
#pragma once

#include "harness/evaluate/result.h"

/* Adds the reference of the rules' rubric, with their alignment and compiler, and room enough. */
bool reference_load(subjects_t *subjects, const rules_t *rules, const traces_t *traces,
                    text_t *error);

/* What the reference of this rubric is put through. */
unsigned reference_stages(const rubric_t *rubric);

/* Gives each subject whose score needs one a reference, and adds the rows for those. */
bool reference_add_rows(evaluation_t *evaluation, text_t *error);

/* It is an error if the reference in this row failed, or has no cost. */
bool reference_vet(const evaluation_t *evaluation, size_t row, text_t *error);
