/* The walker and the checker of a headerless heap.
 *
 * The map alone cannot tell which blocks are free, so a walk chains every hole and listed block in
 * address order, and follows that chain as it reads the map. The chain needs no memory: it borrows
 * words of each that are otherwise unused.
 *
 * A walk takes O(blocks + free blocks * log(free blocks)).
 */
#ifndef MDRIVER_HEADERLESS_WALK_H
#define MDRIVER_HEADERLESS_WALK_H

#include "allocators/headerless/heap.h"

typedef struct OVERLAID chained {
    listed_t listed; /* in a hole, its length */
    struct chained *higher;
    size_t is_hole; /* only where the map shows 32 zeros, so there is room for it */
} chained_t;

/* Merge sort. Takes `count` links, at least one, off the front of *rest. */
static chained_t *chain_sort(chained_t **rest, size_t count)
{
    if (count == 1) {
        chained_t *only = *rest;
        *rest = only->higher;
        only->higher = NULL;
        return only;
    }
    chained_t *a = chain_sort(rest, count / 2), *b = chain_sort(rest, count - count / 2);
    chained_t front = {0}, *last = &front;
    while (a && b) {
        chained_t **lower = a < b ? &a : &b;
        last = last->higher = *lower;
        *lower = last->higher;
    }
    last->higher = a ? a : b;
    return front.higher;
}

static chained_t *chain_add(chained_t *chain, void *address, bool is_hole)
{
    chained_t *link = address;
    link->higher = chain;
    if (map_free_after(address))
        link->is_hole = is_hole;
    return link;
}

static chained_t *chain_free_blocks(void)
{
    chained_t *chain = NULL;
    size_t count = 0;
    for (size_t bin = 0; bin < BIN_COUNT; bin++)
        for (hole_t *hole = *bin_head(bin); hole; hole = hole->next, count++)
            chain = chain_add(chain, hole_start(hole), true);
    for (size_t list = 0; list < list_count(); list++)
        for (listed_t *block = *list_head(list); block; block = block->next, count++)
            chain = chain_add(chain, block, false);
    return count ? chain_sort(&chain, count) : NULL;
}

/* Whether `units` from `start` lie among the blocks, on the boundary of a unit. */
static bool heap_holds(const void *start, size_t units)
{
    size_t offset = (uintptr_t)start - (uintptr_t)heap.base, used = (size_t)(heap.top - heap.base);
    return offset < used && offset % to_bytes(1) == 0 && units - 1 < to_units(used - offset);
}

/* Whether the map shows a long stretch with no end in it before its last unit. */
static bool map_is_clear(const char *start, size_t units)
{
    size_t first = unit_at(start), last = first + units - 1;
    if (map.patchy)
        return bits_from(first) == 0;
    for (size_t unit = first; unit < last; unit += SHORT_UNITS)
        if (bits_from(smaller(unit, last - SHORT_UNITS)))
            return false;
    return true;
}

static bool is_long_block(const char *payload)
{
    size_t units = long_units(payload);
    return is_long(units) && heap_holds(payload, units) && map_is_clear(payload, units) &&
           !map_free_before(payload + to_bytes(units));
}

static bool is_hole(const char *start, const chained_t *next_free)
{
    return start == (const char *)next_free && map_free_after(start) && next_free->is_hole;
}

/* Describes what starts at `start`. Gives NULL, or what is wrong with the map there. */
static const char *read_block(char *start, const chained_t *next_free, allocator_block_t *block)
{
    char *payload = start;
    size_t units;
    if (is_hole(start, next_free)) {
        units = hole_starting_at(start)->units;
    } else if (map_free_after(start)) {
        return "the map gives a block no end";
    } else {
        units = payload_units(start);
        /* A header looks like a block of one unit, but what follows is neither block nor hole. */
        char *after = start + to_bytes(1);
        bool is_header = units == 1 && start != (const char *)next_free && after < heap.top &&
                         map_free_after(after) && !is_hole(after, next_free);
        if (is_header) {
            if (!is_long_block(after))
                return "a long block's header disagrees with the map";
            payload = after;
            units = long_units(payload);
        }
    }
    if (!heap_holds(payload, units))
        return "a block ends above the top of the heap";
    *block = (allocator_block_t){.start = start,
                                 .size = (size_t)(payload - start) + to_bytes(units),
                                 .payload = payload,
                                 .capacity = to_bytes(units),
                                 .allocated = payload != (const char *)next_free};
    return NULL;
}

/* The start of what follows this free block on its list or in its bin, or NULL. */
static const void *next_on_list(chained_t *link)
{
    if (is_hole((char *)link, link)) {
        hole_t *next = hole_starting_at((char *)link)->next;
        return next ? hole_start(next) : NULL;
    }
    char *next = (char *)link->listed.next;
    return next ? next - to_bytes(header_units(payload_units(next))) : NULL;
}

static const char *walk_and_check(allocator_visit_t *visit, void *context)
{
    chained_t *next_free = chain_free_blocks();
    allocator_block_t block;
    for (char *start = heap.base; start < heap.top; start += block.size) {
        const char *complaint = read_block(start, next_free, &block);
        if (complaint)
            return complaint;
        if (!block.allocated) {
            block.next_free = next_on_list(next_free);
            next_free = next_free->higher;
        }
        if (next_free && (char *)next_free < start + block.size)
            return "a free block starts inside another block";
        if (visit)
            visit(&block, context);
    }
    return NULL;
}

typedef struct {
    allocator_visit_t *visit;
    void *context;
} visitor_t;

static void visit_unless_map(const allocator_block_t *block, void *context)
{
    const visitor_t *visitor = context;
    if (block->payload != map.bytes)
        visitor->visit(block, visitor->context);
}

/* Like the tables, the map is left out: it is neither free nor the program's. */
static void heap_walk(allocator_visit_t *visit, void *context)
{
    walk_and_check(visit_unless_map, &(visitor_t){visit, context});
    size_t size = to_bytes(wilderness_units());
    allocator_block_t wilderness = {
        .start = heap.top, .size = size, .payload = heap.top, .capacity = size};
    if (size > 0)
        visit(&wilderness, context);
}

static const char *check_hole(hole_t *hole, size_t bin)
{
    if (!is_long(hole->units) || bin_of(hole->units) != bin ||
        hole->units > to_units((size_t)(hole_end(hole) - heap.base)))
        return "a hole's size does not suit its bin";
    char *start = hole_start(hole), *end = hole_end(hole);
    if (*(word_t *)start != hole->units)
        return "the two ends of a hole disagree on its size";
    if (!map_is_clear(start, hole->units) || !map_free_before(end))
        return "the map does not show a hole that is in a bin";
    if (end == heap.top)
        return "a hole has not merged with the wilderness";
    return map_free_after(end) ? "two holes are neighbours" : NULL;
}

static const char *check_bin(size_t bin)
{
    if ((occupied_bins >> bin & 1) != (*bin_head(bin) != NULL))
        return "the word of occupied bins disagrees with a bin";
    /* A cycle cannot keep this going: it would enter some hole from two sides. */
    for (hole_t *prev = NULL, *hole = *bin_head(bin); hole; prev = hole, hole = hole->next) {
        uintptr_t end = (uintptr_t)hole + sizeof *hole;
        if (!heap_holds((const void *)(end - to_bytes(SHORT_UNITS)), SHORT_UNITS))
            return "a bin points to something that is not a hole";
        if (hole->prev != prev)
            return "a prev pointer does not lead back to the hole before";
        const char *complaint = check_hole(hole, bin);
        if (complaint)
            return complaint;
    }
    return NULL;
}

/* Adds the units on the list to *total. */
static const char *check_list(size_t list, size_t *total)
{
    size_t room = unit_at(heap.top);
    for (const listed_t *block = *list_head(list); block; block = block->next) {
        if (!heap_holds(block, 1))
            return "a list points to something that is not a block";
        size_t units = payload_units(block);
        bool in_class = list >= FIRST_CLASS_LIST && is_long(units);
        if (!in_class)
            units = smaller(units, UNSORTED_UNITS);
        if (list != (in_class ? class_list(units) : units - 1))
            return "a block is on the list for another size";
        if (room-- == 0)
            return "a list runs in a circle: a block was freed twice";
        *total += units;
    }
    return NULL;
}

static const char *check_layout(void)
{
    size_t size = map_size(unit_at(heap.end));
    char *last = map_is_last() ? heap.end + size : heap.end;
    if (heap.top < heap.base || heap.top > heap.end || last != (char *)mem_heap_hi() + 1)
        return "the break is not at the end of the heap";
    if (!map_is_last() && to_bytes(long_units(map.bytes)) < size)
        return "the map does not cover the heap";
    for (size_t unit = unit_at(heap.top); !map.patchy && unit < unit_at(heap.end);
         unit += SHORT_UNITS)
        if (bits_from(unit))
            return "the map shows a block in the wilderness";
    return NULL;
}

static const char *heap_check(void)
{
    const char *complaint = check_layout();
    size_t listed[2] = {0, 0}; /* short, long */
    for (size_t bin = 0; bin < BIN_COUNT && !complaint; bin++)
        complaint = check_bin(bin);
    for (size_t list = 0; list < list_count() && !complaint; list++)
        complaint = check_list(list, &listed[list >= FIRST_CLASS_LIST]);
    if (!complaint)
        complaint = walk_and_check(NULL, NULL);
    if (!complaint && (listed[0] != lists.short_units || listed[1] != lists.long_units))
        return "the lists do not hold every block that was put on them";
    return complaint;
}

#endif
