/* mdriver's side of the timed passes. docs/measuring.md gives the method. */
#ifndef MDRIVER_TIMING_H
#define MDRIVER_TIMING_H

#include "harness/replay/replay.h"
#include "harness/replay/result.h"

/* What timing needs to know of a checked pass that went well. */
typedef struct {
    uint64_t heap_size, digest;
    double seconds;
} checked_t;

checked_t timing_baseline(const replay_t *checked);

typedef struct {
    replay_t quick, careful;
} timing_t;

/* Times the result's allocator on its trace, and returns the replay that decides the matter, or
 * NULL on an error. If that replay has no fault, the result has its throughput. Either way, the
 * caller frees `timing`. Under check_only it makes just the passes that a verdict needs. */
replay_t *timing_measure(timing_t *timing, result_t *result, const checked_t *checked,
                         const replay_settings_t *settings, text_t *error);
void timing_free(timing_t *timing);

/* The median of samples, which get sorted, and their spread as result_t defines it. */
double timing_median(double *samples, size_t count, double *spread);

#endif
