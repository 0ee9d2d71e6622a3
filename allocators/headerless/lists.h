/* Lists: free blocks that wait, unmerged, for the next request of their size. The map still shows
 * them as blocks, so listing one and using it again each take a few instructions.
 *
 *   | next | ... |
 *
 * There is a list for each short size. swift has more: one for long blocks that are not yet sorted,
 * and one for each class of long sizes, of which there are eight to a doubling.
 */
#ifndef MDRIVER_HEADERLESS_LISTS_H
#define MDRIVER_HEADERLESS_LISTS_H

#include "allocators/headerless/holes.h"

/* An unsorted block is treated as a short one of this length, whatever its header says. */
#define UNSORTED_UNITS (SHORT_UNITS + 1)
#define FIRST_CLASS_LIST (SHORT_UNITS + 1)

#define CLASS_BITS 3
#define CLASSES_PER_DOUBLING ((size_t)1 << CLASS_BITS)

typedef struct OVERLAID listed {
    struct listed *next;
} listed_t;

static struct {
    size_t short_units; /* on all the short lists together */
    size_t long_units;
    /* Bit i is set if the list for i + 1 units got a leftover, and may still have it. */
    uint32_t splittable;
} lists;

/* The heads of the lists follow those of the bins: short sizes, unsorted, and classes. */
static inline listed_t **list_head(size_t list)
{
    return (listed_t **)bin_head(BIN_COUNT) + list;
}

static inline void list_push(size_t list, void *payload)
{
    listed_t *block = payload;
    block->next = *list_head(list);
    *list_head(list) = block;
}

static inline void *list_pop(size_t list)
{
    listed_t *block = *list_head(list);
    if (block)
        *list_head(list) = block->next;
    return block;
}

static inline void short_push(void *payload, size_t units)
{
    list_push(units - 1, payload);
    lists.short_units += units;
}

static inline void *short_pop(size_t units)
{
    void *payload = list_pop(units - 1);
    if (payload)
        lists.short_units -= units;
    return payload;
}

/* Lists a block that was left over from a split or a sweep, and lets smaller requests split it. */
static inline void leftover_push(void *payload, size_t units)
{
    short_push(payload, units);
    lists.splittable |= (uint32_t)1 << (units - 1);
}

/* The classes near a long payload of `units` are 1 << this apart. */
static inline size_t class_shift(size_t units)
{
    return floor_log2(units - 1) - CLASS_BITS;
}

/* The longest payload in the same class. */
static inline size_t class_units(size_t units)
{
    return round_up(units, (size_t)1 << class_shift(units));
}

/* The list for a long payload, from its magnitude and the three bits below its highest. */
static inline size_t class_list(size_t units)
{
    size_t shift = class_shift(units), doubling = shift + CLASS_BITS - floor_log2(SHORT_UNITS);
    size_t step = ((units - 1) >> shift) - CLASSES_PER_DOUBLING;
    return FIRST_CLASS_LIST + doubling * CLASSES_PER_DOUBLING + step;
}

static inline void long_push(void *payload)
{
    size_t units = long_units(payload);
    list_push(class_list(units), payload);
    lists.long_units += units;
}

/* The list must not be empty. */
static inline void *long_pop(size_t list)
{
    size_t units = long_units(*list_head(list));
    void *payload = list_pop(list);
    lists.long_units -= units;
    return payload;
}

#endif
