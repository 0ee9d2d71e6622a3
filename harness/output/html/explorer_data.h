/* A replay as the heap explorer plays it, in JSON. The part that is the same for every allocator is
 * the script: which blocks live when. A take adds where one allocator put them. */
#ifndef MDRIVER_EXPLORER_DATA_H
#define MDRIVER_EXPLORER_DATA_H

#include "harness/output/chart/heap_samples.h"

typedef struct {
    window_t windows[2]; /* the stretches that can be stepped through one request at a time */
    size_t window_count; /* 0 until the script is made */
    lives_t lives;
    text_t json;
} script_t;

/* Every request. */
script_t reel_whole_script(const trace_t *trace);

/* The requests around the peak, and before the failure if there was one: about `blocks` blocks. */
script_t reel_brief_script(const replay_t *replay, size_t blocks);

void reel_free_script(script_t *script);

/* These append members of a take's object, each followed by a comma. */
void reel_write_places(const replay_t *replay, const script_t *script, text_t *out);
/* Shaded views from all through the trace, in about `bytes` bytes. */
void reel_write_slices(const trace_t *trace, const sketch_t *sketch, size_t bytes, text_t *out);
/* Where a replay that failed stopped, and the block at fault. */
void reel_write_fault(const replay_t *replay, text_t *out);

#endif
