/* Copies a trace with all its sizes changed, to expose an allocator tuned to the original. */
#include "harness/trace/variant.h"

#include "harness/base/rng.h"
#include "harness/trace/cursor.h"

#include <stdlib.h>
#include <string.h>

#define MAX_JITTER 24

static uint64_t scaled(uint64_t size, uint64_t percent)
{
    return size / 100 * percent + size % 100 * percent / 100;
}

typedef LIST_OF(uint64_t) sizes_t;

/* In order, and then one that is larger than any. */
static sizes_t distinct_sizes(const trace_t *trace)
{
    sizes_t sizes = {0};
    for (size_t i = 0; i < trace->requests.count; i++)
        if (request_places(&trace->requests.items[i]))
            LIST_PUSH(sizes, trace->requests.items[i].size);
    LIST_PUSH(sizes, UINT64_MAX / 2);
    qsort(sizes.items, sizes.count, sizeof *sizes.items, compare_u64);
    size_t kept = 1;
    for (size_t i = 1; i < sizes.count; i++)
        if (sizes.items[i] != sizes.items[kept - 1])
            sizes.items[kept++] = sizes.items[i];
    sizes.count = kept;
    return sizes;
}

/* The jitter stops well short of the next size, so that a hole which was too small still is. */
static uint64_t fresh_size(const sizes_t *sizes, uint64_t size, uint64_t percent, uint64_t seed)
{
    const uint64_t *at = bsearch(&size, sizes->items, sizes->count - 1, sizeof size, compare_u64);
    uint64_t gap = at ? scaled(at[1], percent) - scaled(size, percent) : 0;
    uint64_t jitter = mix64(size ^ seed) % (1 + min_u64(min_u64(size / 8, gap / 4), MAX_JITTER));
    return size == 0 ? 0 : max_u64(scaled(size, percent) + jitter, 1);
}

/* The new size of a block, which is 0 for none. */
static uint64_t size_in(const trace_t *variant, const trace_block_t *block)
{
    return block->birth > 0 ? variant->requests.items[block->birth - 1].size : 0;
}

/* Rewrites the sizes, and returns the peak payload. */
static uint64_t resize(const trace_t *from, trace_t *to, uint64_t percent, uint64_t seed)
{
    sizes_t distinct = distinct_sizes(from);
    uint64_t live = 0, peak = 0;
    trace_cursor_t cursor = cursor_open(from);
    while (cursor_step(&cursor, from->requests.count)) {
        request_t *request = &to->requests.items[cursor.done - 1];
        *request = *cursor.request;
        bool uses = request->kind == REQUEST_WRITE || request->kind == REQUEST_POINTER;
        const trace_block_t *block = uses ? &cursor.slots[request->slot] : &cursor.ended;
        uint64_t asked = request->size, was = block->size, is = size_in(to, block);
        if (request->kind == REQUEST_POINTER && request->offset + sizeof(uint64_t) > is)
            *request = (request_t){.kind = REQUEST_WRITE, .slot = request->slot};
        else if (request->kind == REQUEST_WRITE)
            request->size = asked == was ? is : min_u64(scaled(asked, percent), is);
        else if (request->kind == REQUEST_REALLOC && asked > was)
            request->size = is + max_u64(scaled(asked, percent) - scaled(was, percent), 1);
        else if (request->kind == REQUEST_REALLOC && asked < was)
            request->size = min_u64(fresh_size(&distinct, asked, percent, seed), is);
        else if (request->kind == REQUEST_REALLOC)
            request->size = is;
        else if (request_places(request))
            request->size = fresh_size(&distinct, asked, percent, seed);
        live += (request_places(request) ? request->size : 0) - size_in(to, &cursor.ended);
        if (live > peak) {
            peak = live;
            to->peak_request = cursor.done - 1;
        }
    }
    cursor_close(&cursor);
    free(distinct.items);
    return peak;
}

#define COPY_LIST(to, from)                                                                        \
    ((to).count = (to).capacity = (from).count,                                                    \
     (to).items = memcpy(memory_new((from).count + 1, sizeof *(from).items), (from).items,         \
                         (from).count * sizeof *(from).items))

trace_t variant_of(const trace_t *trace, uint64_t seed, uint64_t heap_limit)
{
    trace_t variant = *trace;
    variant.name = memory_copy_string(trace->name);
    variant.warnings = (strings_t){0};
    variant.threads = (threads_t){0};
    COPY_LIST(variant.requests, trace->requests);
    COPY_LIST(variant.ids, trace->ids);
    COPY_LIST(variant.line_runs, trace->line_runs);

    rng_t rng = {seed};
    uint64_t smaller = rng_between(&rng, 60, 85), larger = rng_between(&rng, 115, 160);
    uint64_t room = max_u64(trace->peak_payload, heap_limit / 4);
    variant.peak_payload = resize(trace, &variant, rng_percent(&rng, 50) ? larger : smaller, seed);
    if (variant.peak_payload > room)
        variant.peak_payload = resize(trace, &variant, smaller, seed);
    return variant;
}
