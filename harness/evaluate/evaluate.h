/* The one pipeline. Every command that runs an allocator comes through here:
 *
 *   evaluation_t evaluation = evaluation_new(&plan);
 *   evaluate(&evaluation, error); [read the results]; evaluation_free(&evaluation);
 */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* Fills in the results and the summaries. False only when the system gets in the way; an
 * allocator's failure is a result. */
bool evaluate(evaluation_t *evaluation, text_t *error);

/* The first stage alone, which gives a submission its program or its build failure. It does nothing
 * for a subject that needs no build, or has had one. */
bool evaluate_build(subject_t *subject, text_t *error);

/* Sets up a result's checked pass again, for a closer look. If it failed there, it will do so on
 * the line of its verdict. */
void evaluate_again(replay_t *replay, const result_t *result);

/* A few hundred mallocs and frees, which any allocator that works at all can serve. */
trace_t evaluate_easy_trace(const rules_t *rules);

/* Runs that trace on a plan's one subject, which must pass it. A failure is an error, which starts
 * with `lead`.
 */
bool evaluate_try(plan_t plan, const char *lead, text_t *error);
