/* Divides the heap's bytes at the peak into payload, padding, tags and free space. */
#include "harness/evaluate/breakdown.h"

#include "harness/evaluate/advice/blocks.h"
#include "harness/trace/cursor.h"

#include <stdlib.h>

_Static_assert(offsetof(span_t, address) == 0, "compare_u64 orders spans by address");

moment_t breakdown_moment(const replay_t *replay, uint64_t requests)
{
    ASSERT(requests <= replay->requests_done); /* later ones have no placements */
    const trace_t *trace = replay->trace;
    moment_t moment = {.payloads = memory_new(trace->slot_count, sizeof(span_t))};
    trace_cursor_t cursor = cursor_open(trace);
    while (cursor_step(&cursor, requests))
        continue;
    if (cursor.placed > 0)
        moment.heap_size = placements_heap_size(&replay->placements, cursor.placed - 1);
    moment.held = replay->job.holes ? holding_after(&(holding_t){0}, &replay->placements, requests)
                                    : moment.heap_size;
    for (const trace_block_t *block = cursor.slots; block < cursor.slots + trace->slot_count;
         block++)
        if (block->size > 0)
            moment.payloads[moment.count++] = (span_t){
                replay->placements.addresses[block->placement], block->size, block->birth - 1};
    cursor_close(&cursor);
    qsort(moment.payloads, moment.count, sizeof(span_t), compare_u64);
    moment.blocks = replay->blocks;
    moment.block_count = replay->block_count;
    if (!moment.blocks && replay->subject->block_rule.known)
        blocks_infer(&moment, replay, requests);
    return moment;
}

void moment_free(moment_t *moment)
{
    free(moment->payloads);
    free(moment->inferred);
}

uint64_t breakdown_least_block(const subject_t *subject, uint64_t size)
{
    if (size > 0 && subject->allocator && subject->allocator->least_block)
        return subject->allocator->least_block(&subject->config, size);
    if (size > 0 && subject->block_rule.known)
        return block_rule_size(&subject->block_rule, size);
    return align_up(size, subject->rules.alignment);
}

static uint64_t least_block(uint64_t size, const void *subject)
{
    return breakdown_least_block(subject, size);
}

/* A block that holds no live payload is free space, even if a collector has yet to notice. */
static void divide(const replay_t *replay, const moment_t *moment, breakdown_t *parts)
{
    const span_t *live = moment->payloads, *end = live + moment->count;
    parts->padding = parts->free = parts->largest_free = parts->unknown = 0;
    for (size_t i = 0; i < moment->block_count; i++) {
        const allocator_block_t *block = &moment->blocks[i];
        uint64_t held = 0, rounded = 0;
        for (; live < end && live->address < (uintptr_t)block->start + block->size; live++) {
            held += live->size;
            rounded += align_up(live->size, max_u64(replay->subject->config.alignment, 1));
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
    parts->tags = (double)moment->held - parts->payload - parts->padding - parts->free;
}

void breakdown_grow(breakdown_t *parts, double bytes)
{
    if (isnan(parts->free))
        parts->unknown += bytes;
    else
        parts->free += bytes;
    parts->later_growth += bytes;
}

breakdown_t breakdown_at_peak(const replay_t *replay)
{
    const trace_t *trace = replay->trace;
    moment_t moment = breakdown_moment(replay, trace->peak_request + 1);
    breakdown_t parts = {.payload = (double)trace->peak_payload,
                         .unknown = (double)(moment.held - trace->peak_payload),
                         .perfect_fit = (double)trace_peak(trace, least_block, replay->subject)};
    parts.tags = parts.padding = parts.free = parts.largest_free = UNMEASURED;
    parts.inferred = moment.inferred != NULL;
    if (moment.blocks)
        divide(replay, &moment, &parts);
    breakdown_grow(&parts, (double)(replay->held - moment.held));
    moment_free(&moment);
    return parts;
}
