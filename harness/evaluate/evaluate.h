/* Every allocator on every trace: the checked passes side by side, then the timed ones, taking
 * turns so that none competes with another for a core. */
#ifndef MDRIVER_EVALUATE_H
#define MDRIVER_EVALUATE_H

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* Told of each replay as it starts. `activity` is a word such as "checking". */
typedef void progress_t(const char *activity, const result_t *result, size_t done, size_t total);

/* Any of these may be NULL. */
typedef struct {
    progress_t *progress;
    /* Given each checked pass as it ends, failed or not, while its placements still exist. An
     * allocator that did not build has none. */
    void (*checked)(const result_t *result, const replay_t *replay, void *context);
    void *context;
} observer_t;

/* Fills in the results and summaries. False only when the system gets in the way; an allocator's
 * failure is a result. */
bool evaluate(evaluation_t *evaluation, const replay_settings_t *settings,
              const observer_t *observer, text_t *error);

#endif
