/* Frees a trace, and finds the line and the id that a request has in the trace's file. */
#include "harness/trace/trace.h"

#include "harness/base/huge_array.h"

#include <stdlib.h>
#include <string.h>

void trace_free(trace_t *trace)
{
    free(trace->name);
    huge_array_release(trace->requests.items);
    huge_array_release(trace->ids.items);
    free(trace->line_runs.items);
    free(trace->threads.turns.items);
    strings_free(&trace->warnings);
    *trace = (trace_t){0};
}

uint64_t trace_line(const trace_t *trace, uint64_t request)
{
    const line_run_t *runs = trace->line_runs.items;
    size_t low = 0, high = trace->line_runs.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (runs[middle].request <= request)
            low = middle;
        else
            high = middle;
    }
    return runs[low].line + (request - runs[low].request);
}

uint64_t trace_id(const trace_t *trace, uint64_t request)
{
    const request_t *requests = trace->requests.items;
    uint64_t id = TRACE_NO_ID;
    for (size_t i = 0, placed = 0; i <= request; i++) {
        if (!request_places(&requests[i]))
            continue;
        if (requests[i].slot == requests[request].slot)
            id = trace->ids.items[placed];
        placed++;
    }
    return id;
}

const char *trace_dialect_name(dialect_t dialect)
{
    static const char *const names[] = {"headerless", "csapp", "cmu14", "cmu", "ut", "dmas"};
    return names[dialect];
}

#define COPY_LIST(to, from)                                                                        \
    ((to).count = (to).capacity = (from).count,                                                    \
     (to).items = memcpy(memory_new((from).count + 1, sizeof *(from).items), (from).items,         \
                         (from).count * sizeof *(from).items))

trace_t trace_copy(const trace_t *trace)
{
    trace_t copy = *trace;
    copy.name = memory_copy_string(trace->name);
    copy.warnings = (strings_t){0};
    copy.threads = (threads_t){0};
    COPY_LIST(copy.requests, trace->requests);
    COPY_LIST(copy.ids, trace->ids);
    COPY_LIST(copy.line_runs, trace->line_runs);
    return copy;
}
