/* The sweep, which merges listed blocks with their free neighbours.
 *
 * The map does not say which blocks are listed, so for the length of a sweep each is unmarked and
 * gets a tag in its last two words. A zero before a block then means that a tag or a hole ends
 * there.
 *
 *   before   | used | 2 listed | 3 listed | used | 1 listed | used |
 *   tagged   | used |     tag 2|     tag 3| used |     tag 1| used |
 *   joined   | used |     tag 0|     tag 5| used |     tag 1| used |
 *   after    | used | 5 listed            | used | 1 listed | used |
 *
 * A sweep is linear in the listed blocks. Those that merge into holes were paid for by their frees.
 * The others will be visited again, so each of them delays the next sweep by a toll.
 */
#ifndef MDRIVER_HEADERLESS_SWEEP_H
#define MDRIVER_HEADERLESS_SWEEP_H

#include "allocators/headerless/heap.h"

/* A request counts as a reason to sweep with its length over this: merging short blocks seldom
 * makes room for a long one. */
#define REQUEST_DISCOUNT 16

/* The long lists may hold the first share without a sweep. In a program that keeps needing sweeps,
 * they may come to hold the second as well. */
#define LONG_SHARE 64
#define EXTRA_LONG_SHARE 16

/* Tells the last word of a tag from that of a hole. */
#define TAGGED (~(SIZE_MAX >> 1))

typedef struct OVERLAID tag {
    struct tag *next;
    size_t size; /* in bytes, with TAGGED; or 0, once it has joined the tag on its right */
} tag_t;

static inline char *tag_end(tag_t *tag)
{
    return (char *)(tag + 1);
}

static inline char *tag_start(tag_t *tag)
{
    return tag_end(tag) - (tag->size & ~TAGGED);
}

/* Unmarks the blocks of one list, and adds their tags to the chain. Programs often free blocks in
 * address order, so blocks that are neighbours both on the list and in the heap share one tag. */
static inline tag_t *tag_list(listed_t *block, size_t units, tag_t *chain)
{
    size_t size = to_bytes(units);
    while (block) {
        char *start = (char *)block, *end = start + size;
        for (;;) {
            clear_bit(unit_at(block) + units - 1);
            block = block->next;
            if ((char *)block == start - size)
                start -= size;
            else if ((char *)block == end)
                end += size;
            else
                break;
        }
        tag_t *tag = (tag_t *)end - 1;
        *tag = (tag_t){chain, (size_t)(end - start) | TAGGED};
        chain = tag;
    }
    return chain;
}

/* Empties the short lists into one chain of tags. */
static inline tag_t *tag_short_lists(void)
{
    tag_t *chain = NULL;
    for (size_t units = 1; units <= SHORT_UNITS; units++) {
        listed_t **head = list_head(units - 1);
        if (!*head)
            continue;
        chain = tag_list(*head, units, chain);
        *head = NULL;
        *batch_length(units) /= 4; /* there were more of this size than the program needed */
    }
    lists.splittable = 0;
    lists.short_units = 0;
    return chain;
}

static inline void join_left_neighbours(tag_t *tag)
{
    char *start = tag_start(tag);
    while (map_free_before(start)) {
        tag_t *left = (tag_t *)start - 1;
        if (!(left->size & TAGGED))
            break;
        start = tag_start(left);
        left->size = 0;
    }
    tag->size = (size_t)(tag_end(tag) - start) | TAGGED;
}

/* A tag stays on the chain unless it was taken over before its turn. So those that are taken over
 * come before the tag that took them, and releasing in order overwrites none that is yet to come.
 */
static inline void join_tags(tag_t **link)
{
    for (tag_t *tag = *link; tag; tag = tag->next) {
        if (tag->size) {
            join_left_neighbours(tag);
            *link = tag;
            link = &tag->next;
        }
    }
    *link = NULL;
}

OUT_OF_LINE static void sweep_short_lists(void)
{
    ASSERT(policy.class_count == 0 || !*list_head(UNSORTED_UNITS - 1));
    tag_t *chain = tag_short_lists();
    join_tags(&chain);
    size_t leftovers = 0;
    for (tag_t *tag = chain, *next; tag; tag = next) {
        next = tag->next;
        if (tag->size) {
            leftovers += !is_long(to_units(tag->size & ~TAGGED));
            heap_release(tag_start(tag), tag_end(tag));
        }
    }
    heap.kept = lists.short_units;
    heap.toll = (ptrdiff_t)(leftovers * policy.sweep_toll + heap.kept / 2);
}

/* Long blocks need no tags: each becomes a hole. */
OUT_OF_LINE static void sweep_long_lists(void)
{
    heap.long_swept += lists.long_units;
    for (size_t list = FIRST_CLASS_LIST; list < list_count(); list++)
        while (*list_head(list))
            release_long_block(long_pop(list));
}

/* These two say whether to sweep, rather than grow the heap by `units`. */

static inline bool short_sweep_is_due(size_t units)
{
    heap.kept = smaller(heap.kept, lists.short_units);
    size_t allowed = heap_share(policy.sweep_share) + policy.least_sweep;
    size_t request = units / REQUEST_DISCOUNT;
    if (lists.short_units == 0 || lists.short_units + request < allowed)
        return false;
    /* What was freed since the last sweep counts twice, because it may merge with what was kept. */
    size_t hoped_for = 2 * (lists.short_units - heap.kept) + request;
    return (ptrdiff_t)hoped_for >= (ptrdiff_t)allowed + heap.toll;
}

static inline bool long_sweep_is_due(size_t units)
{
    if (policy.class_count == 0 || lists.long_units == 0)
        return false;
    size_t extra = smaller(heap.long_swept / EXTRA_LONG_SHARE, heap_share(EXTRA_LONG_SHARE));
    return lists.long_units + units >= heap_share(LONG_SHARE) + extra;
}

#endif
