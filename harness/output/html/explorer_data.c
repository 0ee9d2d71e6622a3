/* Encodes blocks' lifetimes and addresses as the compact JSON that the heap explorer reads. */
#include "harness/output/html/explorer_data.h"

#include "harness/output/html/packed.h"

#include <inttypes.h>
#include <stdlib.h>

#define SHORTEST_WINDOW 16
#define LONGEST_WINDOW 50000
#define MOST_CHANGES 10000

/* Pairs of a moment and its request's line, wherever the lines do not just count on. */
static void write_lines(const trace_t *trace, const window_t *window, text_t *out)
{
    uint64_t last = 0, line = 0;
    for (uint64_t done = max_u64(window->from, 1); done <= window->to; done++) {
        uint64_t found = trace_line(trace, done - 1);
        if (line == 0 || found != line + done - last) {
            packed_add(out, done - last);
            packed_add(out, found - line);
            last = done;
            line = found;
        }
    }
}

static void write_blocks(const trace_t *trace, const lives_t *lives, text_t *out)
{
    uint64_t birth = 0, skipped = 0, id = 0; /* `skipped` is the lines that hold no request */
    text_add(out, "\"blocks\":\"");
    for (size_t i = 0; i < lives->count; i++) {
        const life_t *life = &lives->items[i];
        uint64_t more = trace_line(trace, life->birth - 1) - life->birth - skipped;
        packed_add(out, life->birth - birth);
        packed_add(out, life->death - life->birth);
        packed_add(out, life->size);
        packed_add(out, more * 8 + trace->requests.items[life->birth - 1].kind);
        birth = life->birth;
        skipped += more;
    }
    text_add(out, "\",\"ids\":\"");
    for (size_t i = 0; i < lives->count; i++) {
        uint64_t next = trace->ids.items[lives->items[i].placement];
        packed_add_step(out, id, next);
        id = next;
    }
    text_add(out, "\"");
}

static void finish_lifetimes(lifetimes_t *lifetimes, const trace_t *trace, bool changes_only)
{
    text_t *out = &lifetimes->json;
    lifetimes->lives =
        timeline_lives(trace, lifetimes->windows, lifetimes->window_count, changes_only);
    text_printf(out, "{\"changesOnly\":%s,\"windows\":[", changes_only ? "true" : "false");
    for (size_t i = 0; i < lifetimes->window_count; i++) {
        const window_t *window = &lifetimes->windows[i];
        text_printf(
            out, "%s{\"from\":%" PRIu64 ",\"to\":%" PRIu64 ",\"payload\":%" PRIu64 ",\"lines\":\"",
            i ? "," : "", window->from, window->to, window->payload);
        write_lines(trace, window, out);
        text_add(out, "\"}");
    }
    text_add(out, "],");
    write_blocks(trace, &lifetimes->lives, out);
    text_add(out, "}");
}

lifetimes_t lifetimes_whole(const trace_t *trace)
{
    lifetimes_t lifetimes = {{{.to = trace->requests.count}}, .window_count = 1};
    finish_lifetimes(&lifetimes, trace, false);
    return lifetimes;
}

lifetimes_t lifetimes_brief(const replay_t *replay, size_t blocks)
{
    const trace_t *trace = replay->trace;
    bool failed = replay->fault.kind != FAULT_NONE;
    uint64_t each = failed ? blocks / 2 : blocks, end = replay->requests_done;
    bool changes_only = trace->slot_count > each * 3 / 4; /* the live blocks would not fit */
    uint64_t length = changes_only ? each / 2 : each - trace->slot_count;
    length = min_u64(max_u64(length, SHORTEST_WINDOW), LONGEST_WINDOW);

    uint64_t peak = trace->peak_request + 1;
    window_t around = {peak - min_u64(peak, length / 2), .to = min_u64(peak + length / 2, end)};
    window_t before = {end - min_u64(end, length), .to = end};
    lifetimes_t lifetimes = {{around, before}, .window_count = failed ? 2 : 1};
    if (failed && around.to + 1 >= before.from)
        lifetimes =
            (lifetimes_t){{{min_u64(around.from, before.from), .to = end}}, .window_count = 1};
    finish_lifetimes(&lifetimes, trace, changes_only);
    return lifetimes;
}

void lifetimes_free(lifetimes_t *lifetimes)
{
    free(lifetimes->lives.items);
    text_free(&lifetimes->json);
}

/* Pairs of a moment and the heap's size, at the start of each window and as it grows there. */
static void write_growth(const replay_t *replay, const lifetimes_t *lifetimes, text_t *out)
{
    uint64_t last = 0, size = 0;
    for (const window_t *w = lifetimes->windows; w < lifetimes->windows + lifetimes->window_count;
         w++) {
        uint64_t placed = w->placed;
        for (uint64_t done = w->from; done <= min_u64(w->to, replay->requests_done); done++) {
            placed += done > w->from && request_places(&replay->trace->requests.items[done - 1]);
            uint64_t now = placed > 0 ? placements_heap_size(&replay->placements, placed - 1) : 0;
            if (now <= size)
                continue;
            packed_add(out, done - last);
            packed_add(out, now - size);
            last = done;
            size = now;
        }
    }
}

/* Of a heap with holes, each change: the moment, the start, and twice the size, plus 1 if it is
 * held. A page has no room for very many, and then shows only the span. */
static void write_changes(const replay_t *replay, text_t *out)
{
    const placements_t *placements = &replay->placements;
    if (replay->job.holes)
        text_add(out, "\"holes\":true,");
    if (!replay->job.holes || placements->change_count > MOST_CHANGES)
        return;
    uint64_t last = 0;
    text_add(out, "\"changes\":\"");
    for (const change_t *change = placements->changes;
         change < placements->changes + placements->change_count &&
         change->begun <= replay->requests_done;
         change++) {
        packed_add(out, max_u64(change->begun, last) - last);
        packed_add(out, change->range.start);
        packed_add(out, 2 * (change->range.end - change->range.start) + (change->holds != 0));
        last = max_u64(change->begun, last);
    }
    text_add(out, "\",");
}

void explorer_data_addresses(const replay_t *replay, const lifetimes_t *lifetimes, text_t *out)
{
    /* Each is a step from the end of the one before, in units of the alignment. */
    uint64_t unit = replay->job.alignment, end = 0;
    text_printf(out, "\"unit\":%" PRIu64 ",\"offsets\":\"", unit);
    for (size_t i = 0; i < lifetimes->lives.count; i++) {
        const life_t *life = &lifetimes->lives.items[i];
        if (life->birth > replay->requests_done)
            break;
        uint64_t start = heap_samples_offset(replay, life->placement) / unit;
        packed_add_step(out, end, start);
        end = start + align_up(life->size, unit) / unit;
    }
    text_add(out, "\",\"growth\":\"");
    write_growth(replay, lifetimes, out);
    text_add(out, "\",");
    write_changes(replay, out);
}

static void write_slice(const trace_t *trace, const heap_samples_t *sampled, const slice_t *slice,
                        text_t *out)
{
    const sample_t *at = &slice->sample;
    text_printf(out,
                "{\"done\":%" PRIu64 ",\"line\":%" PRIu64 ",\"payload\":%" PRIu64
                ",\"heap\":%" PRIu64 ",\"bins\":\"",
                at->done, trace_line(trace, at->done - 1), at->payload, at->heap);
    for (size_t i = 0; i < sampled->bin_count; i++)
        packed_add(out, (slice->bins[i] * (PACKED_BASE - 1U) + BIN_FULL / 2) / BIN_FULL);
    text_add(out, "\"}");
}

void explorer_data_slices(const trace_t *trace, const heap_samples_t *sampled, size_t bytes,
                          text_t *out)
{
    enum { SLICE_OVERHEAD = 80 };
    size_t all = sampled->slices.count;
    size_t count = min_u64(max_u64(bytes / (sampled->bin_count + SLICE_OVERHEAD), 1), all);
    text_printf(out, "\"binBytes\":%" PRIu64 ",\"slices\":[", (uint64_t)1 << sampled->bin_log2);
    const slice_t *slice = NULL;
    for (size_t i = 0; i < count; i++) {
        text_add(out, i ? "," : "");
        slice = heap_samples_fullest(sampled, i, count);
        write_slice(trace, sampled, slice, out);
    }
    if (slice && slice != &sampled->slices.items[all - 1]) {
        text_add(out, ",");
        write_slice(trace, sampled, &sampled->slices.items[all - 1], out);
    }
    text_add(out, "],");
}

void explorer_data_fault(const replay_t *replay, text_t *out)
{
    const span_t *block = &replay->fault.block;
    uint64_t offset = block->address - replay->heap_base;
    if (replay->fault.kind == FAULT_NONE)
        return;
    text_add(out, "\"stopped\":true,");
    if (block->address != 0 && offset < replay->placements.heap_size)
        text_printf(out, "\"culprit\":{\"offset\":%" PRIu64 ",\"size\":%" PRIu64 "},", offset,
                    block->size);
}
