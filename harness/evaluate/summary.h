/* Applies a rubric. Every score that mdriver prints comes from here. */
#ifndef MDRIVER_SUMMARY_H
#define MDRIVER_SUMMARY_H

#include "harness/evaluate/result.h"
#include "harness/subject/rubric.h"

/* Whether scoring needs results from the rubric's reference allocator. */
bool score_needs_reference(const rubric_t *rubric);

/* Scores one allocator of a summarized evaluation, and gives its summary the rubric's means.
 * `reference` has a result for each trace, or is NULL if there is none. */
void score_apply(evaluation_t *evaluation, size_t subject, const rubric_t *rubric,
                 const result_t *reference);

#endif
