/* Steps through a trace one request at a time, and keeps track of the blocks that are live.
 * Time is counted in requests done: at 0 no block is live, and at 1 the first request is done. */
#pragma once

#include "harness/trace/trace.h"

/* A realloc ends one block and places another. All zero is no block. */
typedef struct {
    uint64_t size;
    uint32_t birth;       /* the time at which it was placed */
    uint32_t first_birth; /* the same, before any realloc */
    uint32_t placement;   /* its index among a replay's placements, and the trace's ids */
} trace_block_t;

typedef struct {
    const trace_t *trace;
    uint64_t done, placed, payload; /* requests, placements and live bytes so far */
    trace_block_t *slots;           /* the live blocks */
    const request_t *request;       /* the last one done */
    trace_block_t ended;            /* the block that it freed or reallocated, if any */
} trace_cursor_t;

trace_cursor_t cursor_open(const trace_t *trace);
void cursor_close(trace_cursor_t *cursor);

/* Does the next request; or is false, if `until` requests are done already. */
static inline bool cursor_step(trace_cursor_t *cursor, uint64_t until)
{
    ASSERT(until <= cursor->trace->requests.count);
    if (cursor->done >= until)
        return false;
    const request_t *request = cursor->request = &cursor->trace->requests.items[cursor->done++];
    trace_block_t *block = &cursor->slots[request->slot];
    cursor->ended = (trace_block_t){0};
    if (request_releases(request)) {
        cursor->ended = *block;
        cursor->payload -= block->size;
        *block = (trace_block_t){0};
    }
    if (request_places(request)) {
        ASSERT(request->slot != SLOT_NULL && block->birth == 0);
        uint32_t now = (uint32_t)cursor->done;
        uint32_t first = cursor->ended.birth > 0 ? cursor->ended.first_birth : now;
        *block = (trace_block_t){request->size, now, first, (uint32_t)cursor->placed++};
        cursor->payload += request->size;
    }
    return true;
}

/* The peak, over the whole trace, of the sum of weigh(size) of the live blocks, those of 0 bytes
 * included. `weigh` must give the same answer for a size each time. */
uint64_t trace_peak(const trace_t *trace, uint64_t (*weigh)(uint64_t size, const void *context),
                    const void *context);
