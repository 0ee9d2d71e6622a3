/* mdriver's side of the timed passes of one allocator on one trace. They are made in rounds, each
 * in a new process. docs/measuring.md gives the method. */
#ifndef MDRIVER_ROUNDS_H
#define MDRIVER_ROUNDS_H

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* What one round leaves for the next. */
typedef struct {
    uint64_t heap_size, digest; /* of the checked pass */
    double checked_seconds;
    bool scrub;         /* the allocator needs a zeroed heap for each pass */
    bool brief;         /* its rounds are to be short */
    double spent, last; /* seconds: in all rounds, and in the last */
    LIST_OF(double) samples;
} timing_t;

/* From a checked pass that went well. */
timing_t timing_new(const replay_t *checked);
void timing_free(timing_t *timing);

typedef struct {
    replay_t quick, careful;
} round_t;

/* Makes one round, and returns the replay that decides it, or NULL on an error. If that replay has
 * no fault, the result's throughput is brought up to date, or if `latency`, its latencies are set.
 * Either way, the caller frees `round`. Under check_only it makes just the passes that a verdict
 * needs. */
replay_t *timing_round(timing_t *timing, round_t *round, result_t *result, bool latency,
                       const replay_settings_t *settings, text_t *error);
void round_free(round_t *round);

#endif
