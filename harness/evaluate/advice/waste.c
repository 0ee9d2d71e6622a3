/* Follows the free blocks that the placements and the design imply, and at each growth of the heap
 * asks what else could have served the request. */
#include "harness/evaluate/advice/waste.h"

#include "harness/evaluate/breakdown.h"
#include "harness/evaluate/evaluate.h"
#include "harness/trace/cursor.h"

#include <stdlib.h>

/* Each request may move the list of free blocks, and each growth searches it. */
#define MOST_WORK 2e10

/* Free blocks that touch must stay apart, so offsets are doubled. A block from a to b is the range
 * from 2a + 1 to 2b, and to add the one unit between two blocks is to merge them. */
typedef struct {
    const replay_t *replay;
    const design_t *design;
    ranges_t free;
    holding_t holding;
    uint64_t end, peak, reach; /* of the heap now, the most that was held, and the highest block */
} free_space_t;

static range_t block_at(const free_space_t *space, const trace_block_t *block)
{
    const replay_t *replay = space->replay;
    const block_rule_t *rule = &space->design->rule;
    uint64_t address = replay->placements.addresses[block->placement];
    if (block->size == 0)
        return (range_t){0};
    uint64_t offset = address - replay->heap_base,
             start = offset - min_u64(offset, block_rule_header(rule));
    return (range_t){start, start + block_rule_size(rule, block->size)};
}

static void make_free(free_space_t *space, range_t block, bool with_left, bool with_right)
{
    if (block.start >= block.end)
        return;
    uint64_t from = 2 * block.start, to = 2 * block.end;
    with_left = with_left && from > 0 && ranges_overlap(&space->free, (range_t){from - 1, from});
    with_right = with_right && ranges_overlap(&space->free, (range_t){to + 1, to + 2});
    ranges_add(&space->free, (range_t){from + !with_left, to + with_right});
}

static void take(free_space_t *space, range_t block)
{
    if (block.start < block.end)
        ranges_remove(&space->free, (range_t){2 * block.start, 2 * block.end + 1});
}

/* The bytes of the run of free blocks that starts at this one, which is moved on to the next run.
 */
static uint64_t pass_run(const free_space_t *space, size_t *index, uint64_t *largest)
{
    const range_t *items = space->free.items;
    uint64_t start = items[*index].start / 2;
    do
        *largest = max_u64(*largest, items[*index].end / 2 - items[*index].start / 2);
    while (++*index < space->free.count && items[*index].start == items[*index - 1].end + 1);
    return items[*index - 1].end / 2 - start;
}

static bool could_have_grown(const free_space_t *space, range_t old, uint64_t size)
{
    size_t next = ranges_find(&space->free, 2 * old.end);
    uint64_t end = old.end, ignored = 0;
    if (next < space->free.count && space->free.items[next].start == 2 * old.end + 1)
        end += pass_run(space, &next, &ignored);
    return end - old.start >= size || (!space->replay->job.holes && end >= space->end);
}

static growth_cause_t cause_of(const free_space_t *space, range_t old, range_t new)
{
    uint64_t size = new.end - new.start, largest = 0, longest = 0;
    if (old.start < old.end && old.start != new.start &&could_have_grown(space, old, size))
        return CAUSE_MOVED;
    for (size_t i = 0; i < space->free.count && old.start != new.start;)
        longest = max_u64(longest, pass_run(space, &i, &largest));
    if (largest >= size)
        return CAUSE_MISSED;
    return longest >= size ? CAUSE_UNMERGED : CAUSE_NO_FIT;
}

/* Makes the free space follow the heap as it grows and shrinks. */
static void follow_heap(free_space_t *space, const trace_cursor_t *cursor, bool joins)
{
    const placements_t *placements = &space->replay->placements;
    const block_rule_t *rule = &space->design->rule;
    if (space->replay->job.holes) {
        const change_t *change = &placements->changes[space->holding.next];
        holding_after(&space->holding, placements, cursor->done);
        for (; change < &placements->changes[space->holding.next]; change++)
            if (change->holds)
                make_free(space, change->range, false, false);
            else
                take(space, change->range);
        return;
    }
    uint64_t held = cursor->placed > 0 ? placements_heap_size(placements, cursor->placed - 1) : 0;
    /* Blocks start just short of an alignment, and so they end. */
    uint64_t granules = (held - min_u64(held, rule->lead)) / rule->granule;
    uint64_t end = rule->lead + granules * rule->granule;
    make_free(space, (range_t){max_u64(space->end, rule->lead), end}, joins, false);
    space->end = max_u64(space->end, end);
}

static void follow(free_space_t *space, waste_t *waste, bool attributes)
{
    merge_t merge = space->design->merge;
    bool left = merge != MERGE_RIGHT && merge != MERGE_NONE,
         right = merge != MERGE_LEFT && merge != MERGE_NONE;
    const placements_t *placements = &space->replay->placements;
    trace_cursor_t cursor = cursor_open(space->replay->trace);
    while (cursor_step(&cursor, space->replay->requests_done)) {
        bool places = request_places(cursor.request);
        range_t old = block_at(space, &cursor.ended), new = {0};
        if (places)
            new = block_at(space, &cursor.slots[cursor.request->slot]);
        space->reach = max_u64(space->reach, new.end);
        if (!attributes)
            continue;
        holding_t ahead = space->holding;
        uint64_t held = space->replay->job.holes ? holding_after(&ahead, placements, cursor.done)
                        : places ? placements_heap_size(placements, cursor.placed - 1)
                                 : 0;
        if (held > space->peak)
            waste->grown[new.start < new.end ? cause_of(space, old, new) : CAUSE_NO_FIT] +=
                (double)(held - space->peak);
        space->peak = max_u64(space->peak, held);
        make_free(space, old, left, right);
        follow_heap(space, &cursor, left);
        take(space, new);
    }
    cursor_close(&cursor);
}

/* What was never used is taken from the causes of the growths, the most innocent first. */
static void charge_excess(waste_t *waste)
{
    double left = waste->unused_end;
    for (size_t cause = CAUSES; cause-- > 0;) {
        double taken = cause == CAUSE_EXCESS ? 0 : fmin(left, waste->grown[cause]);
        waste->grown[cause] -= taken;
        waste->grown[CAUSE_EXCESS] += taken;
        left -= taken;
    }
}

bool waste_find(waste_t *waste, const result_t *result, const design_t *design)
{
    const trace_t *trace = result->trace;
    subject_t subject = *result->subject;
    subject.block_rule = design->rule;
    replay_t replay = *result->checked;
    replay.subject = &subject;
    free_space_t space = {.replay = &replay, .design = design};
    if (!ranges_open(&space.free, 3 * trace->requests.count + replay.placements.change_count + 1))
        return false;
    bool attributes = (double)trace->requests.count * (double)trace->slot_count < MOST_WORK;
    *waste = (waste_t){result, .breakdown = breakdown_at_peak(&replay)};
    follow(&space, waste, attributes);
    if (!replay.job.holes && replay.held > space.reach + block_rule_size(&design->rule, 1))
        waste->unused_end = fmin((double)(replay.held - space.reach), waste->breakdown.free);
    charge_excess(waste);
    for (size_t cause = 0; !attributes && cause < CAUSES; cause++)
        waste->grown[cause] = UNMEASURED;
    ranges_close(&space.free);
    return true;
}
