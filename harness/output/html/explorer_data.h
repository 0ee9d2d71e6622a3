/* A replay as JSON for the heap explorer. The lifetimes say which blocks are live when, and are the
 * same for every allocator; the addresses say where one allocator put them. The JSON and the
 * JavaScript call these two "script" and "take". */
#pragma once

#include "harness/output/chart/heap_samples.h"

typedef struct {
    window_t windows[2]; /* the stretches that can be stepped through one request at a time */
    size_t window_count; /* 0 until the lifetimes are found */
    lives_t lives;
    text_t json;
} lifetimes_t;

/* Every request. */
lifetimes_t lifetimes_whole(const trace_t *trace);

/* The requests around the peak, and before the failure if there was one: about `blocks` blocks. */
lifetimes_t lifetimes_brief(const replay_t *replay, size_t blocks);

void lifetimes_free(lifetimes_t *lifetimes);

/* These append members of a replay's object, each followed by a comma. */
void explorer_data_addresses(const replay_t *replay, const lifetimes_t *lifetimes, text_t *out);
/* Shaded views from all through the trace, in about `bytes` bytes. */
void explorer_data_slices(const trace_t *trace, const heap_samples_t *sampled, size_t bytes,
                          text_t *out);
/* Where a replay that failed stopped, and the block at fault. */
void explorer_data_fault(const replay_t *replay, text_t *out);
