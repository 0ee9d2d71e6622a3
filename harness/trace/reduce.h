/* Turns a trace into one that a narrower interface can replay. */
#pragma once

#include "harness/trace/trace.h"

enum {
    ALLOW_ZERO_SIZE = 1,    /* else the block goes with its free, and a realloc of it is a malloc */
    ALLOW_FREE_NULL = 2,    /* else it is dropped */
    ALLOW_REALLOC_NULL = 4, /* else it is a malloc */
    ALLOW_REALLOC_ZERO = 8, /* else it is a free */
    ALLOW_CALLOC = 16,      /* else it is a malloc */
    ALLOW_MEMALIGN = 32,    /* else it is a malloc */
    ALLOW_WRITE = 64,       /* else it is dropped */
    ALLOW_POINTER = 128,    /* else it is dropped */
    ALLOW_ALL = 255
};

/* Rewrites the trace in place so that it asks only for what is allowed, keeping each remaining
 * request's line and id, and returns the ALLOW_ bits of the things that it had to translate or
 * drop. The peak payload does not change. No request may be left: callers check. Linear time. */
unsigned trace_reduce(trace_t *trace, unsigned allowed);
