/* Opens and closes a cursor, and uses one to find the peak of any measure of the live blocks. */
#include "harness/trace/cursor.h"

#include <stdlib.h>

_Static_assert(TRACE_MAX_REQUESTS < UINT32_MAX, "a block's times are kept in 32 bits");

trace_cursor_t cursor_open(const trace_t *trace)
{
    return (trace_cursor_t){trace, .slots = memory_new(trace->slot_count, sizeof(trace_block_t))};
}

void cursor_close(trace_cursor_t *cursor)
{
    free(cursor->slots);
}

uint64_t trace_peak(const trace_t *trace, uint64_t (*weigh)(uint64_t size, const void *context),
                    const void *context)
{
    uint64_t live = 0, peak = 0;
    trace_cursor_t cursor = cursor_open(trace);
    while (cursor_step(&cursor, trace->requests.count)) {
        if (cursor.ended.birth > 0)
            live -= weigh(cursor.ended.size, context);
        if (request_places(cursor.request))
            live += weigh(cursor.request->size, context);
        peak = max_u64(peak, live);
    }
    cursor_close(&cursor);
    return peak;
}
