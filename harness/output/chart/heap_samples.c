#include "harness/output/chart/heap_samples.h"

#include "harness/evaluate/breakdown.h"

#include <stdlib.h>

typedef struct {
    uint64_t offset, size, least;
} held_t;

/* The edges of live payloads that lie in a bin. A start adds and an end subtracts, so that a block
 * costs the same however many bins it covers. The sums wrap round, and come out right. */
typedef struct {
    uint64_t count, offsets;
} edges_t;

typedef struct {
    const replay_t *replay;
    sketch_t *sketch;
    held_t *slots;
    edges_t *edges; /* NULL for no slices */
    sample_t now;
    uint64_t placed, least;
} pass_t;

static inline void count_edge(edges_t *edges, const sketch_t *sketch, uint64_t at, uint64_t sign)
{
    edges_t *bin = &edges[min_u64(at >> sketch->bin_log2, sketch->bin_count)];
    bin->count += sign;
    bin->offsets += sign * (at & (((uint64_t)1 << sketch->bin_log2) - 1));
}

/* `sign` is 1 for a block that comes, and -1 for one that goes. */
static inline void count_block(pass_t *pass, const held_t *block, uint64_t sign)
{
    pass->now.payload += sign * block->size;
    pass->least += sign * block->least;
    if (pass->edges) {
        count_edge(pass->edges, pass->sketch, block->offset, sign);
        count_edge(pass->edges, pass->sketch, block->offset + block->size, -sign);
    }
}

static void advance(pass_t *shared, uint64_t until)
{
    pass_t pass = *shared; /* a copy that no store can alias stays in registers */
    const replay_t *replay = pass.replay;
    const request_t *requests = replay->trace->requests.items;
    while (pass.now.done < until) {
        const request_t *request = &requests[pass.now.done++];
        held_t *block = &pass.slots[request->slot];
        if (request_releases(request))
            count_block(&pass, block, UINT64_MAX);
        if (!request_places(request))
            continue;
        *block = (held_t){sketch_offset(replay, pass.placed), request->size,
                          breakdown_least_block(replay->subject, request->size)};
        count_block(&pass, block, 1);
        pass.now.heap =
            max_u64(pass.now.heap, placements_heap_size(&replay->placements, pass.placed++));
        pass.now.peak = max_u64(pass.now.peak, pass.now.payload);
        pass.now.bound = max_u64(pass.now.bound, pass.least);
    }
    *shared = pass;
}

static void take_slice(const pass_t *pass)
{
    sketch_t *sketch = pass->sketch;
    if (!pass->edges)
        return;
    uint8_t *bins = memory_new(sketch->bin_count, 1);
    for (uint64_t bin = 0, open = 0; bin < sketch->bin_count; bin++) {
        open += pass->edges[bin].count;
        uint64_t bytes = (open << sketch->bin_log2) - pass->edges[bin].offsets;
        /* Rounded up, so that only an empty bin is 0. */
        bins[bin] = (uint8_t)(bytes ? ((bytes * SKETCH_FULL - 1) >> sketch->bin_log2) + 1 : 0);
    }
    LIST_PUSH(sketch->slices, (slice_t){pass->now, bins});
}

/* A child that failed may not have said how large its heap became. */
static uint64_t largest_heap(const replay_t *replay)
{
    if (replay->fault.kind == FAULT_NONE)
        return replay->heap_size;
    uint64_t largest = 0;
    for (uint64_t i = 0, placed = 0; i < replay->requests_done; i++)
        if (request_places(&replay->trace->requests.items[i]))
            largest = max_u64(largest, placements_heap_size(&replay->placements, placed++));
    return largest;
}

static void follow(pass_t *pass, const timeline_t *timeline)
{
    sketch_t *sketch = pass->sketch;
    uint64_t end = pass->replay->requests_done;
    LIST_PUSH(sketch->samples, pass->now);
    for (size_t i = 0; i < timeline->stops.count && timeline->stops.items[i].done <= end; i++) {
        advance(pass, timeline->stops.items[i].done);
        LIST_PUSH(sketch->samples, pass->now);
        if (timeline->stops.items[i].is_high)
            take_slice(pass);
    }
    if (pass->now.done < end) {
        advance(pass, end);
        LIST_PUSH(sketch->samples, pass->now);
        if (sketch->stopped && sketch->slices.count < timeline->columns)
            take_slice(pass);
    }
}

sketch_t sketch_of(const replay_t *replay, const timeline_t *timeline, const detail_t *detail)
{
    const trace_t *trace = replay->trace;
    sketch_t sketch = {.exists = true, .stopped = replay->fault.kind != FAULT_NONE};
    pass_t pass = {replay, &sketch, .slots = memory_new(trace->slot_count, sizeof(held_t))};
    uint64_t heap = largest_heap(replay);
    if (detail->most_bins > 0 && heap > 0) {
        while ((heap - 1) >> sketch.bin_log2 >= detail->most_bins)
            sketch.bin_log2++;
        sketch.bin_count = ((heap - 1) >> sketch.bin_log2) + 1;
        pass.edges = memory_new(sketch.bin_count + 1, sizeof(edges_t));
    }
    follow(&pass, timeline);
    sketch.last = pass.now;
    sketch.last.heap = heap; /* a free may have grown it */
    sketch.samples.items[sketch.samples.count - 1] = sketch.last;

    if (trace->ids.count <= detail->most_blocks) {
        sketch.offsets = memory_new(pass.placed + 1, sizeof *sketch.offsets);
        for (uint64_t i = 0; i < pass.placed; i++)
            sketch.offsets[i] = sketch_offset(replay, i);
    }
    free(pass.edges);
    free(pass.slots);
    return sketch;
}

const slice_t *sketch_fullest(const sketch_t *sketch, size_t column, size_t columns)
{
    const slice_t *slices = sketch->slices.items;
    size_t count = sketch->slices.count, best = count * column / columns;
    for (size_t i = best + 1; i < count * (column + 1) / columns; i++)
        if (slices[i].sample.payload > slices[best].sample.payload)
            best = i;
    return &slices[best];
}

void sketch_free(sketch_t *sketch)
{
    for (size_t i = 0; i < sketch->slices.count; i++)
        free(sketch->slices.items[i].bins);
    free(sketch->slices.items);
    free(sketch->samples.items);
    free(sketch->offsets);
}
