/* What pictures need of a trace, whichever allocator replays it. Time is counted in requests done:
 * at 0 the heap is empty, and at 1 the first request has been served. */
#pragma once

#include "harness/trace/trace.h"

/* A moment at which a replay is sampled. */
typedef struct {
    uint64_t done;
    bool is_high; /* the one that stands for its column */
} stop_t;

/* The requests are cut into equal columns, each with stops where its live payload is highest and
 * lowest, so that no peak is lost. With few enough requests, each is a column. */
typedef struct {
    size_t columns;
    LIST_OF(stop_t) stops; /* in order */
} timeline_t;

timeline_t timeline_of(const trace_t *trace, size_t most_columns);

/* A block, from the request that placed it until the one that freed or reallocated it. */
typedef struct {
    uint32_t birth, death; /* live while birth <= done < death */
    uint32_t placement;    /* its index among the placements, and the trace's ids */
    uint64_t size;
} life_t;

/* The moments from `from` to `to`, both included. */
typedef struct {
    uint64_t from, to;
    uint64_t payload, placed; /* at `from`; timeline_lives fills these in */
} window_t;

typedef LIST_OF(life_t) lives_t;

/* The blocks that are live at some moment of the windows, which are in order; or with
 * `changes_only`, those that begin or end in one. They come in order of birth. Those that outlive
 * the last window die just after it. */
lives_t timeline_lives(const trace_t *trace, window_t *windows, size_t count, bool changes_only);
