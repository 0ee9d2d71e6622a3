/* Cutting new blocks: what malloc does when the list for its size is empty.
 *
 *   before   | hole                                   |
 *   after    | given | listed | listed | hole         |
 *
 * A request looks in turn at leftovers, holes and the wilderness. If none will do, the lists are
 * swept, provided that a sweep is due, and only then does the heap grow.
 */
#ifndef MDRIVER_HEADERLESS_CUT_H
#define MDRIVER_HEADERLESS_CUT_H

#include "allocators/headerless/grow.h"
#include "allocators/headerless/sweep.h"

/* No batch takes more than the first share of the heap. Any may take the second, whatever the
 * policy: a large heap does not miss the space, and the program's caches gain from the order. */
#define BATCH_SHARE 16
#define SLIGHT_SHARE 8192
/* A request for this share of the heap is worth moving the map out of its way. */
#define STEP_ASIDE_SHARE 16

/* How many units to cut at a time for short blocks of one size, at most. Batches spread the cost of
 * the search. Also, blocks of one size tend to die together, and side by side they leave one large
 * hole instead of many small ones. Each batch is a little longer than the last, so a size that is
 * rare gets one block at a time, and wastes nothing. */
static inline size_t next_batch(size_t units)
{
    size_t longest = smaller(larger(policy.longest_batch, heap_share(SLIGHT_SHARE)), UINT8_MAX);
    size_t length = smaller(*batch_length(units) + policy.batch_step, longest);
    *batch_length(units) = (uint8_t)length;
    return larger(smaller(length, heap_share(BATCH_SHARE)), units);
}

/* Cuts as many blocks as fit in `batch` units from the smallest leftover that holds one. Gives the
 * first and lists the others, or gives NULL. */
static inline char *split_leftover(size_t units, size_t batch)
{
    char *first = NULL;
    size_t spare = 0;
    while (!first) {
        uint32_t large_enough = lists.splittable >> (units - 1);
        if (!large_enough)
            return NULL;
        spare = lowest_bit(large_enough);
        first = short_pop(units + spare);
        size_t list = units + spare - 1;
        lists.splittable &= ~((uint32_t)(*list_head(list) == NULL) << list);
    }

    char *rest = first + to_bytes(units);
    set_bit(unit_at(rest) - 1);
    for (size_t cut = units; spare >= units && cut + units <= batch; cut += units) {
        short_push(rest, units);
        rest += to_bytes(units);
        spare -= units;
        set_bit(unit_at(rest) - 1);
    }
    if (spare > 0)
        leftover_push(rest, spare);
    return first;
}

/* The same from a hole that has `batch` units, or from the wilderness if `hole` is NULL. */
static inline char *cut_batch(hole_t *hole, size_t units, size_t batch)
{
    size_t length = batch < 2 * units ? units : batch - (unsigned)batch % (unsigned)units;
    char *first = hole ? cut_hole(hole, length) : cut_wilderness(length);
    map_mark_row(first, units, length);

    /* From the far end, so that they are handed out in address order. */
    size_t size = to_bytes(units);
    listed_t *next = *list_head(units - 1);
    for (char *block = first + to_bytes(length) - size; block > first; block -= size) {
        ((listed_t *)block)->next = next;
        next = (listed_t *)block;
    }
    *list_head(units - 1) = next;
    lists.short_units += length - units;
    return first;
}

static inline char *cut_short_block(size_t units, size_t batch)
{
    hole_t *hole = small_hole();
    /* Leftovers would fill a long batch only a little at a time. */
    if (!hole || !is_long(batch)) {
        char *block = split_leftover(units, batch);
        if (block)
            return block;
    }
    if (!hole && batch > wilderness_units())
        return NULL;
    return cut_batch(hole, units, hole ? smaller(batch, hole->units) : batch);
}

static inline char *cut_long_block(size_t units, size_t reach)
{
    hole_t *hole = hole_find(1 + units, reach);
    if (!hole && 1 + units > wilderness_units())
        return NULL;
    char *start = hole ? cut_hole(hole, 1 + units) : cut_wilderness(1 + units);
    map_mark(start + to_bytes(1), units);
    return start + to_bytes(1);
}

/* `whole` is what to cut: a long block with its header, or a batch of short ones. */
static char *cut_block(size_t units, size_t whole, size_t reach)
{
    return is_long(units) ? cut_long_block(units, reach) : cut_short_block(units, whole);
}

/* At the heap's limit, time no longer matters. */
__attribute__((cold)) static char *cut_at_limit(size_t units)
{
    size_t whole = header_units(units) + units;
    sweep_long_lists();
    sweep_short_lists();
    map_step_aside();
    char *payload = cut_block(units, whole, SIZE_MAX);
    if (payload)
        return payload;
    if (!heap_grow_in_place(whole, 0) && !is_long(units))
        map_trim();
    return cut_block(units, whole, SIZE_MAX);
}

/* Tries the ways of making room, from the cheapest up, and only then grows the heap. */
OUT_OF_LINE static char *cut_when_full(size_t units, size_t whole)
{
    size_t reach = policy.search_reach;
    char *payload = NULL;
    if (long_sweep_is_due(whole)) {
        sweep_long_lists();
        payload = cut_block(units, whole, reach);
    }
    if (!payload && short_sweep_is_due(whole)) {
        sweep_short_lists();
        payload = cut_block(units, whole, reach);
    }
    if (!payload && whole >= heap_share(STEP_ASIDE_SHARE) && map_step_aside())
        payload = cut_block(units, whole, reach);
    if (payload)
        return payload;
    return heap_grow(whole) ? cut_block(units, whole, reach) : cut_at_limit(units);
}

/* These two give the payload of a new block, or NULL. */

OUT_OF_LINE static void *new_short_block(size_t units)
{
    size_t batch = next_batch(units);
    char *payload = cut_short_block(units, batch);
    return payload ? payload : cut_when_full(units, batch);
}

OUT_OF_LINE static void *new_long_block(size_t units)
{
    if (units > to_units(LARGEST_REQUEST))
        return NULL;
    char *payload = cut_long_block(units, policy.search_reach);
    return payload ? payload : cut_when_full(units, 1 + units);
}

#endif
