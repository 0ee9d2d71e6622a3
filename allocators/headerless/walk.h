/* The walker and the checker of a headerless heap.
 *
 * The map alone cannot tell which blocks are free, so a walk chains every hole and listed block
 * in address order, and follows that chain as it reads the map. The chain needs no memory: it
 * borrows the second word of each, and a hole's `prev` can be worked out again afterwards.
 *
 * A walk takes O(blocks + free blocks * log(free blocks)).
 */
#ifndef MDRIVER_HEADERLESS_WALK_H
#define MDRIVER_HEADERLESS_WALK_H

#include "allocators/headerless/heap.h"

/* Beside TINY in a link of the chain: this is a listed block and not a hole. */
#define LISTED ((uintptr_t)2)
#define CHAIN_FLAGS (TINY | LISTED)

typedef struct {
    char *at;          /* the next block to report */
    hole_t *next_free; /* the first of the chain that is not yet reported */
    allocator_visit_t *visit;
    void *context;
} walk_t;

/* What a design supplies. */

/* Whether the map agrees that this is a hole, or a block for this list. */
static bool map_shows_hole(const char *start, size_t size);
static bool map_shows_listed(const char *block, size_t list);
/* Calls walk_report for one or more blocks from walk->at, where there is no hole. Gives NULL, or
 * what is wrong with the map there. */
static const char *map_walk_blocks(walk_t *walk);

static hole_t *chain_next(const hole_t *link)
{
    return (hole_t *)(link->prev & ~CHAIN_FLAGS);
}

static void chain_join(hole_t *link, const hole_t *next)
{
    link->prev = (uintptr_t)next | (link->prev & CHAIN_FLAGS);
}

/* Merge sort. Takes `count` links, at least one, off the front of *rest. */
static hole_t *chain_sort(hole_t **rest, size_t count)
{
    if (count == 1) {
        hole_t *only = *rest;
        *rest = chain_next(only);
        chain_join(only, NULL);
        return only;
    }
    hole_t *a = chain_sort(rest, count / 2), *b = chain_sort(rest, count - count / 2);
    hole_t front = {0}, *last = &front;
    while (a && b) {
        hole_t **lower = a < b ? &a : &b;
        chain_join(last, *lower);
        last = *lower;
        *lower = chain_next(last);
    }
    chain_join(last, a ? a : b);
    return chain_next(&front);
}

static hole_t *chain_free_blocks(void)
{
    hole_t *chain = NULL;
    size_t count = 0;
    for (size_t bin = 0; bin < BIN_COUNT; bin++) {
        for (hole_t *hole = bins.first[bin]; hole; hole = hole->next, count++) {
            chain_join(hole, chain);
            chain = hole;
        }
    }
    for (size_t list = 0; list < LIST_COUNT; list++) {
        for (listed_t *block = heap.lists[list]; block; block = block->next, count++) {
            ((hole_t *)block)->prev = (uintptr_t)chain | LISTED;
            chain = (hole_t *)block;
        }
    }
    return count ? chain_sort(&chain, count) : NULL;
}

static void restore_prev_links(void)
{
    for (size_t bin = 0; bin < BIN_COUNT; bin++)
        for (hole_t *prev = NULL, *hole = bins.first[bin]; hole; prev = hole, hole = hole->next)
            chain_join(hole, prev);
}

static bool walk_is_hole(const walk_t *walk, const char *start)
{
    return start == (char *)walk->next_free && !(walk->next_free->prev & LISTED);
}

/* Reports the block at walk->at, whose payload follows `header` bytes, and steps over it. */
static void walk_report(walk_t *walk, size_t size, size_t header)
{
    allocator_block_t block = {.start = walk->at,
                               .size = size,
                               .payload = walk->at + header,
                               .capacity = size - header,
                               .allocated = walk->at != (char *)walk->next_free};
    if (!block.allocated) {
        block.next_free = ((listed_t *)walk->at)->next;
        walk->next_free = chain_next(walk->next_free);
    }
    if (walk->visit)
        walk->visit(&block, walk->context);
    walk->at += size;
}

static const char *walk_and_check(allocator_visit_t *visit, void *context)
{
    walk_t walk = {heap.base, chain_free_blocks(), visit, context};
    const char *complaint = NULL;
    while (walk.at < heap.top && !complaint) {
        if (walk_is_hole(&walk, walk.at))
            walk_report(&walk, hole_size(walk.next_free), 0);
        else
            complaint = map_walk_blocks(&walk);
        if (!complaint && walk.next_free && (char *)walk.next_free < walk.at)
            complaint = "a free block starts inside another block";
    }
    restore_prev_links();
    return complaint;
}

static void heap_walk(allocator_visit_t *visit, void *context)
{
    walk_and_check(visit, context);
    if (wilderness_size() > 0)
        visit(&(allocator_block_t){.start = heap.top,
                                   .size = wilderness_size(),
                                   .payload = heap.top,
                                   .capacity = wilderness_size()},
              context);
}

/* Whether `size` bytes from `start` lie among the blocks, on multiples of `step`. */
static bool heap_holds(const void *start, size_t size, size_t step)
{
    size_t offset = (uintptr_t)start - (uintptr_t)heap.base, used = heap_offset(heap.top);
    return offset < used && size > 0 && size <= used - offset && (offset | size) % step == 0;
}

static const char *check_bin(unsigned bin)
{
    if ((bins.occupied >> bin & 1) != (bins.first[bin] != NULL))
        return "the word of occupied bins disagrees with a bin";
    /* A cycle cannot keep this going: it would enter some hole from two sides. */
    for (hole_t *prev = NULL, *hole = bins.first[bin]; hole; prev = hole, hole = hole->next) {
        if (!heap_holds(hole, unit_size(), unit_size()))
            return "a bin points to something that is not a hole";
        if ((hole->prev & ~TINY) != (uintptr_t)prev)
            return "a prev pointer does not lead back to the hole before";
        size_t size = hole_size(hole);
        if (!heap_holds(hole, size, unit_size()) || bin_of(size) != bin)
            return "a hole's size does not suit its bin";
        char *end = (char *)hole + size;
        if (((size_t *)end)[-1] != (size == SMALLEST_BLOCK ? ((uintptr_t)prev | TINY) : size))
            return "the two ends of a hole disagree on its size";
        if (!map_shows_hole((char *)hole, size))
            return "the map does not show a hole that is in a bin";
        if (end == heap.top)
            return "a hole has not merged with the wilderness";
    }
    return NULL;
}

static const char *check_list(size_t list)
{
    size_t room = heap_offset(heap.top) / SMALLEST_BLOCK;
    for (const listed_t *block = heap.lists[list]; block; block = block->next) {
        if (!heap_holds(block, SMALLEST_BLOCK, SMALLEST_BLOCK))
            return "a list points to something that is not a block";
        if (!map_shows_listed((const char *)block, list))
            return "a block is on the list for another size";
        if (room-- == 0)
            return "a list runs in a circle: a block was freed twice";
    }
    return NULL;
}

static const char *heap_check(void)
{
    if (heap.top < heap.base || heap.top > heap.map ||
        heap.map + map_size(heap_offset(heap.map)) != (char *)mem_heap_hi() + 1)
        return "the map is not at the end of the heap";
    const char *complaint = NULL;
    for (unsigned bin = 0; bin < BIN_COUNT && !complaint; bin++)
        complaint = check_bin(bin);
    for (size_t list = 0; list < LIST_COUNT && !complaint; list++)
        complaint = check_list(list);
    return complaint ? complaint : walk_and_check(NULL, NULL);
}

#endif
