/* The means of a group of results, and the points that a rubric gives for them. */
#pragma once

#include "harness/evaluate/result.h"

/* For the subject of a row, on the traces from `first` up to `end`. The rubric may be NULL. */
score_t score_of(const evaluation_t *evaluation, size_t row, const rubric_t *rubric, size_t first,
                 size_t end);
