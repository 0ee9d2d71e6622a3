/* mdriver's side of the timed passes of one allocator on one trace. They are made in rounds, each
 * in a new process. docs/measuring.md gives the method. */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* What one round leaves for the next. */
typedef struct {
    uint64_t heap_size, digest; /* of the checked pass */
    double checked_seconds;
    bool scrub;         /* the allocator needs a zeroed heap for each pass */
    bool needs_zeros;   /* and fails without one */
    bool canary;        /* the next round is to look for stores of zeros past the break */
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

typedef enum {
    ROUND_VERDICT, /* just the passes that a verdict needs */
    ROUND_SAMPLES, /* brings the result's throughput up to date */
    ROUND_LATENCY, /* sets its latencies */
} round_kind_t;

/* Makes one round, and returns the replay that decides it, or NULL on an error. Either way, the
 * caller frees `round`. */
replay_t *timing_round(timing_t *timing, round_t *round, result_t *result, round_kind_t kind,
                       request_file_t *requests, text_t *error);
void round_free(round_t *round);
