/* A cost that does not vary as time does: the instructions that an allocator executes for each
 * request. docs/cost.md gives the method. */
#ifndef MDRIVER_COST_H
#define MDRIVER_COST_H

#include "harness/load/load.h"
#include "harness/replay/evaluate.h"

/* Gives a cost to each of one allocator's results that is ok, by a checked pass of a build that
 * counts. If any cannot have one, none has, and `obstacle` says why. `progress` may be NULL. False
 * only when the system gets in the way. */
bool cost_measure(evaluation_t *evaluation, size_t subject, const load_settings_t *load,
                  const replay_settings_t *settings, progress_t *progress, text_t *obstacle,
                  text_t *error);

#endif
