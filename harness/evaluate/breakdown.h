/* What the heap held at some moment of a checked pass, from its placements and its walk. */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

typedef struct {
    span_t *payloads; /* the live ones that have any bytes, by address */
    size_t count;
    uint64_t heap_size;
    uint64_t held;                   /* less any holes */
    const allocator_block_t *blocks; /* from the replay's walk, or else inferred, or else NULL */
    size_t block_count;
    allocator_block_t *inferred; /* the same, if they are inferred */
} moment_t;

/* After the first `requests` requests, which is at most replay->requests_done. */
moment_t breakdown_moment(const replay_t *replay, uint64_t requests);
void moment_free(moment_t *moment);

/* For a replay with no fault, whose job asked for a walk at the trace's peak. */
breakdown_t breakdown_at_peak(const replay_t *replay);

/* Accounts for the heap growing by this much after the peak. */
void breakdown_grow(breakdown_t *parts, double bytes);

/* The smallest block that the allocator could give a payload. Where the allocator does not say,
 * it is the payload rounded up to the alignment, which no allocator can beat. */
uint64_t breakdown_least_block(const subject_t *subject, uint64_t size);
