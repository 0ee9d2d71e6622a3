#include "harness/trace/variant.h"

#include "harness/base/rng.h"

#include <stdlib.h>
#include <string.h>

#define MAX_JITTER 24

static uint64_t scaled(uint64_t size, uint64_t percent)
{
    return size / 100 * percent + size % 100 * percent / 100;
}

typedef LIST_OF(uint64_t) sizes_t;

static int compare_sizes(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* In order, and then one that is larger than any. */
static sizes_t distinct_sizes(const trace_t *trace)
{
    sizes_t sizes = {0};
    for (size_t i = 0; i < trace->requests.count; i++)
        if (request_places(&trace->requests.items[i]))
            LIST_PUSH(sizes, trace->requests.items[i].size);
    LIST_PUSH(sizes, UINT64_MAX / 2);
    qsort(sizes.items, sizes.count, sizeof *sizes.items, compare_sizes);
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
    const uint64_t *at = bsearch(&size, sizes->items, sizes->count - 1, sizeof size, compare_sizes);
    uint64_t gap = at ? scaled(at[1], percent) - scaled(size, percent) : 0;
    uint64_t jitter = mix64(size ^ seed) % (1 + min_u64(min_u64(size / 8, gap / 4), MAX_JITTER));
    return size == 0 ? 0 : max_u64(scaled(size, percent) + jitter, 1);
}

/* Rewrites the sizes, and returns the peak payload. */
static uint64_t resize(const trace_t *from, trace_t *to, uint64_t percent, uint64_t seed)
{
    struct {
        uint64_t was, is;
    } *sizes = memory_new(from->slot_count, sizeof *sizes);
    sizes_t distinct = distinct_sizes(from);
    uint64_t live = 0, peak = 0;
    for (size_t i = 0; i < from->requests.count; i++) {
        request_t *request = &to->requests.items[i];
        *request = from->requests.items[i];
        uint64_t asked = request->size, was = sizes[request->slot].was,
                 is = sizes[request->slot].is;
        if (request->kind == REQUEST_POINTER && request->offset + sizeof(uint64_t) > is)
            *request = (request_t){.kind = REQUEST_WRITE, .slot = request->slot};
        else if (request->kind == REQUEST_WRITE)
            request->size = asked == was ? is : min_u64(scaled(asked, percent), is);
        if (request_releases(request))
            live -= is;
        if (request_places(request)) {
            request->size = fresh_size(&distinct, asked, percent, seed);
            if (request->kind == REQUEST_REALLOC)
                request->size = asked > was
                                    ? is + max_u64(scaled(asked, percent) - scaled(was, percent), 1)
                                : asked < was ? min_u64(request->size, is)
                                              : is;
            sizes[request->slot].was = asked;
            live += sizes[request->slot].is = request->size;
        }
        if (live > peak) {
            peak = live;
            to->peak_request = i;
        }
    }
    free(distinct.items);
    free(sizes);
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
