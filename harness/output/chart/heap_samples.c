/* Follows a replay's placements, and samples the heap's size and contents at chosen moments. */
#include "harness/output/chart/heap_samples.h"

#include "harness/evaluate/breakdown.h"
#include "harness/trace/cursor.h"

#include <stdlib.h>

/* The edges of live payloads that lie in a bin. A start adds and an end subtracts, so that a block
 * costs the same however many bins it covers. The sums wrap round, and come out right. */
typedef struct {
    uint64_t count, offsets;
} edges_t;

typedef struct {
    const replay_t *replay;
    heap_samples_t *sampled;
    trace_cursor_t cursor;
    edges_t *edges;      /* NULL for no slices */
    edges_t *held_edges; /* the same of what it holds, if the heap has holes */
    holding_t holding;
    sample_t now;
    uint64_t least; /* the sum of the live blocks' least sizes */
} pass_t;

static inline void count_edge(edges_t *edges, const heap_samples_t *sampled, uint64_t at,
                              uint64_t sign)
{
    edges_t *bin = &edges[min_u64(at >> sampled->bin_log2, sampled->bin_count)];
    bin->count += sign;
    bin->offsets += sign * (at & (((uint64_t)1 << sampled->bin_log2) - 1));
}

/* `sign` is 1 for a block that comes, and -1 for one that goes. */
static inline void count_block(pass_t *pass, const trace_block_t *block, uint64_t sign)
{
    pass->least += sign * breakdown_least_block(pass->replay->subject, block->size);
    if (pass->edges) {
        uint64_t offset = heap_samples_offset(pass->replay, block->placement);
        count_edge(pass->edges, pass->sampled, offset, sign);
        count_edge(pass->edges, pass->sampled, offset + block->size, -sign);
    }
}

static void follow_holes(pass_t *pass)
{
    const placements_t *placements = &pass->replay->placements;
    const change_t *change = &placements->changes[pass->holding.next];
    pass->now.held = holding_after(&pass->holding, placements, pass->cursor.done);
    for (; pass->held_edges && change < &placements->changes[pass->holding.next]; change++) {
        uint64_t sign = change->holds ? 1 : UINT64_MAX;
        count_edge(pass->held_edges, pass->sampled, change->range.start, sign);
        count_edge(pass->held_edges, pass->sampled, change->range.end, -sign);
    }
}

/* Moves on to `until`, and takes a sample there. */
static void advance(pass_t *pass, uint64_t until)
{
    trace_cursor_t *cursor = &pass->cursor;
    sample_t *now = &pass->now;
    while (cursor_step(cursor, until)) {
        if (cursor->ended.birth > 0)
            count_block(pass, &cursor->ended, UINT64_MAX);
        if (!request_places(cursor->request))
            continue;
        count_block(pass, &cursor->slots[cursor->request->slot], 1);
        now->heap =
            max_u64(now->heap, placements_heap_size(&pass->replay->placements, cursor->placed - 1));
        now->peak = max_u64(now->peak, cursor->payload);
        now->bound = max_u64(now->bound, pass->least);
    }
    now->held = now->heap;
    if (pass->replay->job.holes)
        follow_holes(pass);
    now->done = cursor->done;
    now->payload = cursor->payload;
    LIST_PUSH(pass->sampled->samples, *now);
}

static uint8_t *bins_of(const heap_samples_t *sampled, const edges_t *edges)
{
    uint8_t *bins = memory_new(sampled->bin_count, 1);
    for (uint64_t bin = 0, open = 0; bin < sampled->bin_count; bin++) {
        open += edges[bin].count;
        uint64_t bytes = (open << sampled->bin_log2) - edges[bin].offsets;
        /* Rounded up, so that only an empty bin is 0. */
        bins[bin] = (uint8_t)(bytes ? ((bytes * BIN_FULL - 1) >> sampled->bin_log2) + 1 : 0);
    }
    return bins;
}

static void take_slice(const pass_t *pass)
{
    heap_samples_t *sampled = pass->sampled;
    if (pass->edges)
        LIST_PUSH(sampled->slices,
                  (slice_t){pass->now, bins_of(sampled, pass->edges),
                            pass->held_edges ? bins_of(sampled, pass->held_edges) : NULL});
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
    heap_samples_t *sampled = pass->sampled;
    uint64_t end = pass->replay->requests_done;
    advance(pass, 0);
    for (size_t i = 0; i < timeline->stops.count && timeline->stops.items[i].done <= end; i++) {
        advance(pass, timeline->stops.items[i].done);
        if (timeline->stops.items[i].is_high)
            take_slice(pass);
    }
    if (pass->now.done < end) {
        advance(pass, end);
        if (sampled->stopped && sampled->slices.count < timeline->columns)
            take_slice(pass);
    }
}

heap_samples_t heap_samples_of(const replay_t *replay, const timeline_t *timeline,
                               const detail_t *detail)
{
    const trace_t *trace = replay->trace;
    heap_samples_t sampled = {.exists = true, .stopped = replay->fault.kind != FAULT_NONE};
    pass_t pass = {replay, &sampled, .cursor = cursor_open(trace)};
    uint64_t heap = largest_heap(replay);
    if (detail->most_bins > 0 && heap > 0) {
        while ((heap - 1) >> sampled.bin_log2 >= detail->most_bins)
            sampled.bin_log2++;
        sampled.bin_count = ((heap - 1) >> sampled.bin_log2) + 1;
        pass.edges = memory_new(sampled.bin_count + 1, sizeof(edges_t));
        if (replay->job.holes)
            pass.held_edges = memory_new(sampled.bin_count + 1, sizeof(edges_t));
    }
    follow(&pass, timeline);
    sampled.last = pass.now;
    sampled.last.heap = heap; /* a free may have grown it */
    sampled.last.held = replay->job.holes ? pass.now.held : heap;
    sampled.samples.items[sampled.samples.count - 1] = sampled.last;

    if (trace->ids.count <= detail->most_blocks) {
        sampled.offsets = memory_new(pass.cursor.placed + 1, sizeof *sampled.offsets);
        for (uint64_t i = 0; i < pass.cursor.placed; i++)
            sampled.offsets[i] = heap_samples_offset(replay, i);
    }
    free(pass.edges);
    free(pass.held_edges);
    cursor_close(&pass.cursor);
    return sampled;
}

const slice_t *heap_samples_fullest(const heap_samples_t *sampled, size_t column, size_t columns)
{
    const slice_t *slices = sampled->slices.items;
    size_t count = sampled->slices.count, best = count * column / columns;
    for (size_t i = best + 1; i < count * (column + 1) / columns; i++)
        if (slices[i].sample.payload > slices[best].sample.payload)
            best = i;
    return &slices[best];
}

void heap_samples_free(heap_samples_t *sampled)
{
    for (size_t i = 0; i < sampled->slices.count; i++) {
        free(sampled->slices.items[i].bins);
        free(sampled->slices.items[i].held);
    }
    free(sampled->slices.items);
    free(sampled->samples.items);
    free(sampled->offsets);
}
