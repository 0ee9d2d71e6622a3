#include "harness/evaluate/breakdown.h"

#include <stdlib.h>

static int compare_addresses(const void *a, const void *b)
{
    uint64_t x = ((const span_t *)a)->address, y = ((const span_t *)b)->address;
    return (x > y) - (x < y);
}

moment_t breakdown_moment(const replay_t *replay, uint64_t requests)
{
    const trace_t *trace = replay->trace;
    moment_t moment = {.payloads = memory_new(trace->slot_count, sizeof(span_t))};
    for (uint64_t i = 0, placed = 0; i < requests; i++) {
        const request_t *request = &trace->requests.items[i];
        if (request_places(request)) {
            moment.heap_size = placements_heap_size(&replay->placements, placed);
            moment.payloads[request->slot] =
                (span_t){replay->placements.addresses[placed++], request->size, i};
        } else if (request_releases(request)) {
            moment.payloads[request->slot].size = 0;
        }
    }
    for (size_t slot = 0; slot < trace->slot_count; slot++)
        if (moment.payloads[slot].size > 0)
            moment.payloads[moment.count++] = moment.payloads[slot];
    qsort(moment.payloads, moment.count, sizeof(span_t), compare_addresses);
    return moment;
}

uint64_t breakdown_least_block(const subject_t *subject, uint64_t size)
{
    if (size > 0 && subject->allocator && subject->allocator->least_block)
        return subject->allocator->least_block(&subject->config, size);
    return align_up(size, subject->alignment);
}

static uint64_t perfect_fit(const replay_t *replay)
{
    const trace_t *trace = replay->trace;
    uint64_t *sizes = memory_new(trace->slot_count, sizeof *sizes), live = 0, peak = 0;
    for (size_t i = 0; i < trace->requests.count; i++) {
        const request_t *request = &trace->requests.items[i];
        if (request_releases(request))
            live -= sizes[request->slot];
        if (request_places(request))
            live += sizes[request->slot] = breakdown_least_block(replay->subject, request->size);
        peak = max_u64(peak, live);
    }
    free(sizes);
    return peak;
}

/* A block that holds no live payload is free space, even if a collector has yet to notice. */
static void divide(const replay_t *replay, const moment_t *moment, breakdown_t *parts)
{
    const span_t *live = moment->payloads, *end = live + moment->count;
    parts->padding = parts->free = parts->largest_free = parts->unknown = 0;
    for (size_t i = 0; i < replay->block_count; i++) {
        const allocator_block_t *block = &replay->blocks[i];
        uint64_t held = 0, rounded = 0;
        for (; live < end && live->address < (uintptr_t)block->start + block->size; live++) {
            held += live->size;
            rounded += align_up(live->size, replay->subject->config.alignment);
        }
        if (held == 0) {
            parts->free += (double)block->size;
        } else if (block->undivided) {
            parts->padding += (double)(rounded - held);
            parts->free += (double)(block->size - rounded);
        } else {
            parts->padding += (double)(block->capacity - held);
        }
        if (!block->allocated)
            parts->largest_free = fmax(parts->largest_free, (double)block->size);
    }
    parts->tags = (double)moment->heap_size - parts->payload - parts->padding - parts->free;
}

void breakdown_grow(breakdown_t *parts, double bytes)
{
    *(isnan(parts->free) ? &parts->unknown : &parts->free) += bytes;
    parts->later_growth += bytes;
}

breakdown_t breakdown_at_peak(const replay_t *replay)
{
    const trace_t *trace = replay->trace;
    moment_t moment = breakdown_moment(replay, trace->peak_request + 1);
    breakdown_t parts = {.payload = (double)trace->peak_payload,
                         .unknown = (double)(moment.heap_size - trace->peak_payload),
                         .perfect_fit = (double)perfect_fit(replay)};
    parts.tags = parts.padding = parts.free = parts.largest_free = UNMEASURED;
    if (replay->blocks)
        divide(replay, &moment, &parts);
    breakdown_grow(&parts, (double)(replay->heap_size - moment.heap_size));
    free(moment.payloads);
    return parts;
}
