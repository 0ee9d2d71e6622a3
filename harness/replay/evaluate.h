/* Every allocator on every trace: the checked passes side by side, then the timed ones, one at a
 * time so that none competes with another for a core. */
#ifndef MDRIVER_EVALUATE_H
#define MDRIVER_EVALUATE_H

#include "harness/replay/replay.h"
#include "harness/replay/result.h"

/* Told of each replay as it starts. `activity` is a word such as "checking". */
typedef void progress_t(const char *activity, const result_t *result, size_t done, size_t total);

/* Fills in the results and summaries. `progress` may be NULL. False only when the system gets in
 * the way; an allocator's failure is a result. */
bool evaluate(evaluation_t *evaluation, const replay_settings_t *settings, progress_t *progress,
              text_t *error);

#endif
