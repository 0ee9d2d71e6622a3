/* Blocks of one size that are allocated in turn nearly always lie side by side, so the least
 * distance between them is the size of their block. The payload for which that leaves least over
 * gives the overhead. */
#include "harness/evaluate/advice/blocks.h"

#include "harness/evaluate/advice/script.h"

#include <stdlib.h>

#define ROW 4      /* blocks of each size */
#define TINY_ROW 2 /* the steps at which the rows start */
#define FIRST_ROW (TINY_ROW + ROW)
#define FIRST_SIZE 600 /* above the sizes that allocators tend to treat specially */
#define MOST_ALIGNMENT 64

static uint64_t greatest_divisor(uint64_t a, uint64_t b)
{
    return b == 0 ? a : greatest_divisor(b, a % b);
}

/* Of the row that starts at this step. */
static uint64_t stride_of(const script_t *script, size_t first)
{
    const step_t *row = script->steps.items + first;
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < ROW; i++)
        for (size_t j = 0; j < ROW; j++)
            if (row[i].offset > row[j].offset)
                least = min_u64(least, row[i].offset - row[j].offset);
    return least;
}

/* A row of 1 byte, with room to be cut from, and then rows of sizes from `first` up. */
static script_t rows_from(const subject_t *subject, uint64_t first)
{
    script_t script = {.subject = subject};
    uint64_t alignment = subject->rules.alignment;
    script_free(&script, script_malloc(&script, 4 * first));
    for (size_t i = 0; i < ROW; i++)
        script_malloc(&script, 1);
    for (uint64_t size = first; size <= first + max_u64(64, 2 * alignment);
         size += alignment < 4 ? 1 : 4)
        for (size_t i = 0; i < ROW; i++)
            script_malloc(&script, size);
    return script;
}

/* Between a block with no padding and the next there are only tags. Their sizes are far apart, so
 * that the next one's header is not taken for a footer. */
static bool has_footer(const subject_t *subject, const block_rule_t *rule, uint64_t first)
{
    script_t script = {.subject = subject};
    for (size_t i = 0; i < ROW; i++)
        script_malloc(&script, block_rule_size(rule, first + i % 2 * FIRST_SIZE) - rule->overhead);
    bool ran = script_run(&script), seen = false;
    const step_t *steps = script.steps.items;
    for (size_t pair = 0; ran && pair < (size_t)ROW * ROW; pair++) {
        size_t below = pair / ROW, above = pair % ROW;
        uint64_t payload = steps[below].statement.size, size = payload + rule->overhead;
        if (below % 2 != above % 2 && steps[above].offset == steps[below].offset + size) {
            seen = script_sees_tag(&script, below, above, payload, size);
            break;
        }
    }
    script_close(&script);
    return seen;
}

static block_rule_t rule_of(const script_t *script)
{
    const step_t *steps = script->steps.items;
    block_rule_t rule = {.overhead = UINT64_MAX};
    uint64_t lowest = UINT64_MAX, first_stride = stride_of(script, FIRST_ROW);
    for (size_t i = FIRST_ROW; i < script->steps.count; i += ROW) {
        uint64_t stride = stride_of(script, i);
        rule.overhead = min_u64(rule.overhead, stride - steps[i].statement.size);
        rule.granule = greatest_divisor(rule.granule, max_u64(stride, first_stride) -
                                                          min_u64(stride, first_stride));
    }
    rule.known =
        rule.granule > 0 && rule.granule <= MOST_ALIGNMENT && rule.overhead <= FINDINGS_PEEKED;
    if (!rule.known)
        return (block_rule_t){0};
    rule.min_block = stride_of(script, TINY_ROW) < FIRST_SIZE ? stride_of(script, TINY_ROW) : 0;
    if (rule.overhead >= 2 * sizeof(uint32_t) &&
        has_footer(script->subject, &rule, steps[FIRST_ROW].statement.size))
        rule.footer = is_power_of_two(rule.overhead) ? rule.overhead / 2
                      : rule.overhead % 8            ? 4
                                                     : 8;
    for (size_t i = 0; i < script->steps.count; i++)
        if (steps[i].statement.letter != 'f')
            lowest = min_u64(lowest, steps[i].offset);
    if (subject_heap(script->subject) != HEAP_HOLES)
        rule.lead = lowest - min_u64(lowest, block_rule_header(&rule));
    return rule;
}

/* If it never splits, each small block has a whole growth of the heap, and larger ones must tell.
 */
block_rule_t blocks_find_rule(const subject_t *subject)
{
    block_rule_t rule = {0};
    uint64_t first = FIRST_SIZE;
    for (int tries = 0; tries < 2 && !rule.known && subject->rules.alignment <= MOST_ALIGNMENT;
         tries++) {
        script_t script = rows_from(subject, first);
        bool ran = script_run(&script);
        if (ran) {
            rule = rule_of(&script);
            first = align_up(stride_of(&script, FIRST_ROW), 8) + FIRST_SIZE;
        }
        script_close(&script);
        if (!ran || first > MIB)
            break;
    }
    return rule;
}

typedef LIST_OF(allocator_block_t) blocks_t;

static void add_block(blocks_t *blocks, const replay_t *replay, range_t range, bool allocated)
{
    const block_rule_t *rule = &replay->subject->block_rule;
    uint64_t size = range.end - range.start, header = min_u64(block_rule_header(rule), size);
    const char *start = (const char *)(uintptr_t)(replay->heap_base + range.start);
    LIST_PUSH(*blocks,
              (allocator_block_t){start, size, start + header, size - min_u64(rule->overhead, size),
                                  .allocated = allocated});
}

/* What is held of a gap is a free block, unless it is too small for one. */
static void add_free(blocks_t *blocks, const replay_t *replay, const ranges_t *held, range_t gap)
{
    uint64_t least = block_rule_size(&replay->subject->block_rule, 1);
    for (size_t i = ranges_find(held, gap.start); i < held->count && held->items[i].start < gap.end;
         i++) {
        range_t part = {max_u64(held->items[i].start, gap.start),
                        min_u64(held->items[i].end, gap.end)};
        if (part.end >= part.start + least)
            add_block(blocks, replay, part, false);
    }
}

void blocks_infer(moment_t *moment, const replay_t *replay, uint64_t requests)
{
    const block_rule_t *rule = &replay->subject->block_rule;
    uint64_t header = block_rule_header(rule), end = 0, least = block_rule_size(rule, 1);
    ranges_t held = replay_held_after(replay, requests);
    blocks_t blocks = {0};
    for (size_t i = 0; i < moment->count; i++) {
        const span_t *payload = &moment->payloads[i];
        bool is_last = i + 1 == moment->count;
        uint64_t offset = payload->address - replay->heap_base,
                 payload_end = offset + payload->size;
        uint64_t start = max_u64(offset - min_u64(offset, header), end);
        uint64_t next =
            is_last ? moment->heap_size : payload[1].address - replay->heap_base - header;
        add_free(&blocks, replay, &held, (range_t){max_u64(end, rule->lead), start});
        end = start + block_rule_size(rule, payload->size);
        if (end > next ||
            (!is_last && next - end < least)) /* the rest was too small to split off */
            end = next;
        end = max_u64(end, payload_end);
        add_block(&blocks, replay, (range_t){start, end}, true);
        /* Where the rule does not hold, the payload that was seen does. */
        allocator_block_t *block = &blocks.items[blocks.count - 1];
        block->payload = (const void *)(uintptr_t)payload->address;
        block->capacity = max_u64(end - min_u64(end, offset + rule->footer), payload->size);
    }
    /* The last word of the heap is most likely an epilogue. */
    uint64_t last = moment->heap_size - min_u64(moment->heap_size, replay->job.holes ? 0 : header);
    add_free(&blocks, replay, &held, (range_t){max_u64(end, rule->lead), last});
    free(held.items);
    moment->blocks = moment->inferred = blocks.items;
    moment->block_count = blocks.count;
}
