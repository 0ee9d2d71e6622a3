/* A cost that does not vary as time does: the instructions that an allocator executes for each
 * request. docs/cost.md gives the method. */
#ifndef MDRIVER_COUNT_H
#define MDRIVER_COUNT_H

#include "harness/evaluate/evaluate.h"
#include "harness/subject/load.h"

/* Gives a cost to each of one allocator's results that is ok, by a checked pass of a build that
 * counts. If any cannot have one, none has, and `obstacle` says why. `progress` may be NULL. False
 * only when the system gets in the way. */
bool cost_measure(evaluation_t *evaluation, size_t subject, const load_settings_t *load,
                  const replay_settings_t *settings, progress_t *progress, text_t *obstacle,
                  text_t *error);

/* Does the work of evaluate and cost_measure with one pass fewer, for a lone submission that is
 * neither timed nor has its heap checker called. False at the first thing amiss, with an error only
 * if the system got in the way; the results are then of no use, and those two must decide. */
bool cost_evaluate_quickly(evaluation_t *evaluation, const load_settings_t *load,
                           const replay_settings_t *settings, text_t *error);

#endif
