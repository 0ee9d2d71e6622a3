/* Finds which free block an allocator takes. Four holes are made, so that by address, by age and by
 * size they come in three different orders, and the order in which they are used gives the policy.
 */
#include "harness/evaluate/advice/experiment.h"

#include <stdlib.h>

#define HOLES 4

static const size_t freeing_order[HOLES] = {2, 0, 3, 1};

typedef struct {
    script_t script;
    size_t blocks[HOLES];
    range_t ranges[HOLES]; /* up to the live payloads on either side */
    uint64_t sizes[HOLES];
    size_t used[HOLES];     /* the holes, in the order in which they were */
    size_t landings[HOLES]; /* and the steps that did it */
    size_t used_count;
} holes_t;

/* False if a hole lies next to another, or at the end of the heap. */
static bool find_ranges(holes_t *holes)
{
    const script_t *script = &holes->script;
    for (size_t h = 0; h < HOLES; h++) {
        uint64_t offset = script->steps.items[holes->blocks[h]].offset;
        range_t range = {0, UINT64_MAX};
        for (size_t i = 0; i < script->steps.count; i++) {
            uint64_t other = script->steps.items[i].offset;
            bool is_hole = i == 0;
            for (size_t j = 0; j < HOLES; j++)
                is_hole = is_hole || holes->blocks[j] == i;
            if (!is_hole && other > offset)
                range.end = min_u64(range.end, other);
            else if (!is_hole)
                range.start = max_u64(range.start, script_end(script, i));
        }
        holes->ranges[h] = range;
        for (size_t j = 0; j < h; j++)
            if (holes->ranges[j].end == range.end)
                return false;
        if (range.end == UINT64_MAX)
            return false;
    }
    return true;
}

/* The sizes are in tenths of the unit. A guard is as large as its hole, so that an allocator that
 * sorts its blocks by size still puts the two together. */
static bool try_holes(const experiment_t *experiment, holes_t *holes, const unsigned tenths[HOLES],
                      unsigned wanted)
{
    *holes = (holes_t){.script = {.subject = experiment->subject}};
    script_t *script = &holes->script;
    /* One that is too small for any request lets a rover on a list rest somewhere. */
    size_t small = script_malloc(script, experiment->unit / 2);
    for (size_t h = 0; h < HOLES; h++) {
        holes->sizes[h] = experiment->unit * tenths[h] / 10;
        script_malloc(script, holes->sizes[h]);
        holes->blocks[h] = script_malloc(script, holes->sizes[h]);
        script_malloc(script, holes->sizes[h]);
    }
    if (!script_run(script) || !find_ranges(holes))
        return false;
    for (size_t h = 0; h < HOLES; h++) {
        if (h == HOLES - 1)
            script_free(script, small);
        script_free(script, holes->blocks[freeing_order[h]]);
    }
    size_t first = script->steps.count;
    if (!script_run(script) || !experiment_fill(experiment, script, experiment->unit * wanted / 10))
        return false;
    bool taken[HOLES] = {0};
    for (size_t i = first; i < script->steps.count; i++)
        for (size_t h = 0; h < HOLES; h++)
            if (!taken[h] && experiment_landing(script, first, holes->ranges[h]) == i) {
                taken[h] = true;
                holes->landings[holes->used_count] = i;
                holes->used[holes->used_count++] = h;
            }
    return holes->used_count == HOLES;
}

static uint64_t key_of(const holes_t *holes, size_t hole, reuse_order_t order)
{
    size_t age = 0;
    while (freeing_order[age] != hole)
        age++;
    if (order == ORDER_NEWEST || order == ORDER_OLDEST)
        return order == ORDER_NEWEST ? HOLES - age : age;
    return order == ORDER_SIZE ? holes->sizes[hole] : holes->ranges[hole].start;
}

/* How often the order of use goes back. Going round from somewhere in the middle is once. */
static unsigned steps_back(const holes_t *holes, reuse_order_t order, bool round)
{
    unsigned back = 0;
    for (size_t i = 1; i < HOLES + (size_t)round; i++)
        back +=
            key_of(holes, holes->used[i % HOLES], order) < key_of(holes, holes->used[i - 1], order);
    return back;
}

/* After three holes are used, the first is freed again. A search that starts afresh finds it. */
static seen_t resumes(const experiment_t *experiment, const holes_t *holes, script_t *script)
{
    *script = script_copy(&holes->script);
    script->steps.count = holes->landings[2] + 1;
    uint64_t size = script->steps.items[holes->landings[0]].statement.size;
    size_t first = script_free(script, holes->landings[0]);
    if (!script_run(script) || !experiment_fill(experiment, script, size))
        return SEEN_UNKNOWN;
    size_t again = experiment_landing(script, first, holes->ranges[holes->used[0]]);
    size_t onward = experiment_landing(script, first, holes->ranges[holes->used[3]]);
    script->steps.count = max_u64(first, min_u64(again, onward)) + 1;
    return again && onward ? seen_if(onward < again) : SEEN_UNKNOWN;
}

/* Whether the smallest hole comes first once the holes are far apart in size. */
static bool prefers_small(const experiment_t *experiment)
{
    holes_t holes;
    bool prefers = try_holes(experiment, &holes, (const unsigned[]){50, 25, 12, 100}, 11) &&
                   holes.used[0] == 2;
    if (prefers) {
        holes.script.steps.count = holes.landings[0] + 1;
        experiment_keep(experiment, TOPIC_FIT, &holes.script);
    }
    script_close(&holes.script);
    return prefers;
}

static void name_fit(const experiment_t *experiment, const holes_t *holes)
{
    static const reuse_order_t orders[] = {ORDER_SIZE, ORDER_ADDRESS, ORDER_NEWEST, ORDER_OLDEST};
    design_t *design = experiment->design;
    bool from_middle = false;
    for (size_t i = 0; i < 2 * COUNT_OF(orders) && !design->order; i++) {
        reuse_order_t order = orders[i % COUNT_OF(orders)];
        from_middle = i >= COUNT_OF(orders);
        if (steps_back(holes, order, from_middle) == from_middle &&
            !(from_middle && order == ORDER_SIZE))
            design->order = order;
    }
    design->fit = design->order == ORDER_SIZE ? FIT_BEST : FIT_OTHER;
    if (design->order == ORDER_SIZE)
        return;
    script_t script = {0};
    if (design->order && design->order != ORDER_OLDEST &&
        (from_middle || resumes(experiment, holes, &script) == SEEN_YES)) {
        design->fit = FIT_NEXT;
        design->rover = holes->used[0] == freeing_order[HOLES - 1] ? ROVER_AT_FREE : ROVER_AT_FIT;
        if (!from_middle)
            experiment_keep(experiment, TOPIC_FIT, &script);
    } else if (design->order != ORDER_OLDEST && prefers_small(experiment)) {
        design->by_class = true;
    } else if (design->order == ORDER_ADDRESS || design->order == ORDER_NEWEST) {
        design->fit = design->order == ORDER_ADDRESS ? FIT_FIRST : FIT_LIFO;
    }
    script_close(&script);
}

void experiment_on_fit(const experiment_t *experiment)
{
    holes_t holes;
    /* All lie between the same two powers of two, and each has room for one request. */
    if (try_holes(experiment, &holes, (const unsigned[]){18, 14, 12, 16}, 11)) {
        script_t shown = script_copy(&holes.script);
        shown.steps.count = holes.landings[HOLES - 1] + 1;
        experiment_keep(experiment, TOPIC_FIT, &shown);
        name_fit(experiment, &holes);
    }
    script_close(&holes.script);
}
