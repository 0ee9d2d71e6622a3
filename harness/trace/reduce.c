/* Rewrites or drops the requests of a trace that an allocator's interface does not have. */
#include "harness/trace/reduce.h"

#include <stdlib.h>

typedef struct {
    unsigned allowed, changed;
    bool *dropped; /* by slot: its block has 0 bytes, and was left out */
} reducer_t;

/* Asked only about what the request at hand does, so a refusal means a change. */
static bool refuses(reducer_t *reducer, unsigned what)
{
    unsigned refused = what & ~reducer->allowed;
    reducer->changed |= refused;
    return refused != 0;
}

static bool reduce_placement(reducer_t *reducer, request_t *request)
{
    static const unsigned needs[REQUEST_KINDS] = {[REQUEST_CALLOC] = ALLOW_CALLOC,
                                                  [REQUEST_MEMALIGN] = ALLOW_MEMALIGN,
                                                  [REQUEST_REALLOC_NULL] = ALLOW_REALLOC_NULL};
    bool *dropped = &reducer->dropped[request->slot];
    if (*dropped || refuses(reducer, needs[request->kind])) {
        request->kind = REQUEST_MALLOC;
        request->alignment_log2 = 0;
    }
    *dropped = request->size == 0 && refuses(reducer, ALLOW_ZERO_SIZE);
    return !*dropped;
}

static bool reduce_release(reducer_t *reducer, request_t *request)
{
    if (reducer->dropped[request->slot]) {
        reducer->dropped[request->slot] = false;
        return false;
    }
    bool of_null = request->slot == SLOT_NULL;
    if (request->kind == REQUEST_REALLOC_ZERO) {
        /* realloc(NULL, 0) is also a request for 0 bytes. */
        if (of_null && refuses(reducer, ALLOW_REALLOC_NULL | ALLOW_ZERO_SIZE))
            return false;
        if (!refuses(reducer, ALLOW_REALLOC_ZERO))
            return true;
        request->kind = REQUEST_FREE;
    }
    return !of_null || !refuses(reducer, ALLOW_FREE_NULL);
}

/* Whether the request stays, as it is left here. */
static bool reduce_request(reducer_t *reducer, request_t *request)
{
    if (request_places(request))
        return reduce_placement(reducer, request);
    if (request_releases(request))
        return reduce_release(reducer, request);
    if (request->kind == REQUEST_WRITE)
        return !refuses(reducer, ALLOW_WRITE) && !reducer->dropped[request->slot];
    if (reducer->dropped[request->target])
        request->target = SLOT_NULL;
    return !refuses(reducer, ALLOW_POINTER);
}

unsigned trace_reduce(trace_t *trace, unsigned allowed)
{
    reducer_t reducer = {allowed, 0, memory_new(trace->slot_count, sizeof(bool))};
    const trace_t old = *trace;
    trace->requests.count = trace->ids.count = trace->peak_request = 0;
    trace->line_runs.items = NULL;
    trace->line_runs.count = trace->line_runs.capacity = 0;

    uint64_t next_line = UINT64_MAX, turns = 0, turn_end = 0;
    for (size_t i = 0, placed = 0, run = 0; i < old.requests.count; i++) {
        request_t request = old.requests.items[i];
        uint64_t id = request_places(&request) ? old.ids.items[placed++] : TRACE_NO_ID;
        if (run + 1 < old.line_runs.count && old.line_runs.items[run + 1].request == i)
            run++;
        while (turn_end <= i && turns < old.threads.turns.count)
            turn_end += old.threads.turns.items[turns++].count;
        if (!reduce_request(&reducer, &request)) {
            if (turns > 0)
                trace->threads.turns.items[turns - 1].count--;
            continue;
        }

        size_t index = trace->requests.count++;
        trace->requests.items[index] = request;
        if (request_places(&request))
            trace->ids.items[trace->ids.count++] = id;
        if (i == old.peak_request)
            trace->peak_request = index;
        uint64_t line = old.line_runs.items[run].line + (i - old.line_runs.items[run].request);
        if (line != next_line)
            LIST_PUSH(trace->line_runs, (line_run_t){(uint32_t)index, (uint32_t)line});
        next_line = line + 1;
    }
    free(old.line_runs.items);
    free(reducer.dropped);
    return reducer.changed;
}
