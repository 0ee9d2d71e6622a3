/* Holes: stretches of free memory, kept in bins by size. A hole describes itself, in memory that
 * nobody is using, so holes cost no space.
 *
 *   16 bytes  | next | prev,TINY |
 *   longer    | next | prev      | size | ... | size |
 *
 * Sizes are multiples of a unit, a power of two from 16 up. There are 64 bins, so that one word
 * can say which are occupied: one for each size below 16 units, four for each doubling up to 4096
 * units, and one for each doubling after that.
 */
#ifndef MDRIVER_HEADERLESS_HOLES_H
#define MDRIVER_HEADERLESS_HOLES_H

#include "allocators/shared/assertion.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SMALLEST_BLOCK ((size_t)16)
#define BIN_COUNT 64
#define EXACT_BINS 15

/* In `prev`: the hole has no room for its size. No size is odd, so the last word of a hole tells
 * its length either way. */
#define TINY ((uintptr_t)1)

/* The same bytes are one kind of record and then another, so the compiler must not reorder
 * accesses on the strength of their types. */
#define OVERLAID __attribute__((may_alias))

typedef struct OVERLAID hole {
    struct hole *next;
    uintptr_t prev;
    size_t size; /* unless TINY */
} hole_t;

static struct {
    hole_t **first;    /* of each bin; the table is in the heap */
    uint64_t occupied; /* a bit for each bin that has a hole */
    unsigned unit_shift;
} bins;

static inline unsigned floor_log2(uint64_t value)
{
    return 63 ^ (unsigned)__builtin_clzll(value);
}

static inline size_t round_up(size_t size, size_t power_of_two)
{
    return (size + power_of_two - 1) & ~(power_of_two - 1);
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t unit_size(void)
{
    return (size_t)1 << bins.unit_shift;
}

static inline unsigned bin_of(size_t size)
{
    size_t units = size >> bins.unit_shift;
    unsigned log = floor_log2(units | 16);
    if (log >= 12)
        return (unsigned)smaller(EXACT_BINS + 4 * (12 - 4) + (log - 12), BIN_COUNT - 1);
    unsigned quarter = EXACT_BINS + 4 * (log - 4) + (unsigned)(units >> (log - 2) & 3);
    return units < 16 ? (unsigned)units - 1 : quarter;
}

static inline size_t hole_size(const hole_t *hole)
{
    return hole->prev & TINY ? SMALLEST_BLOCK : hole->size;
}

/* The hole that ends just before `end`. */
static inline hole_t *hole_ending_at(char *end)
{
    size_t last_word = ((size_t *)end)[-1];
    return (hole_t *)(end - (last_word & TINY ? SMALLEST_BLOCK : last_word));
}

static inline void hole_insert(char *start, size_t size)
{
    ASSERT(size > 0 && size % unit_size() == 0);
    hole_t *hole = (hole_t *)start;
    unsigned bin = bin_of(size);
    uintptr_t tiny = size == SMALLEST_BLOCK ? TINY : 0;
    if (!tiny)
        hole->size = ((size_t *)(start + size))[-1] = size;
    hole->next = bins.first[bin];
    hole->prev = tiny;
    if (hole->next)
        hole->next->prev = (uintptr_t)hole | tiny;
    bins.first[bin] = hole;
    bins.occupied |= (uint64_t)1 << bin;
}

/* Returns its size. */
static inline size_t hole_remove(const hole_t *hole)
{
    size_t size = hole_size(hole);
    hole_t *prev = (hole_t *)(hole->prev & ~TINY);
    ASSERT(hole == (prev ? prev->next : bins.first[bin_of(size)]));
    if (hole->next)
        hole->next->prev = hole->prev; /* a bin's holes are all TINY, or none is */
    if (prev) {
        prev->next = hole->next;
    } else {
        unsigned bin = bin_of(size);
        bins.first[bin] = hole->next;
        bins.occupied &= ~((uint64_t)(hole->next == NULL) << bin);
    }
    return size;
}

static inline hole_t *best_in_bin(unsigned bin, size_t size, size_t reach)
{
    if (bin < EXACT_BINS)
        return bins.first[bin];
    hole_t *best = NULL;
    size_t least_spare = SIZE_MAX / 2; /* a hole that is too small wraps round to more */
    for (hole_t *hole = bins.first[bin]; hole && least_spare && reach--; hole = hole->next) {
        if (hole->size - size < least_spare) {
            least_spare = hole->size - size;
            best = hole;
        }
    }
    return best;
}

/* The smallest hole of at least `size` bytes, among the first `reach` of each bin, or NULL. It
 * looks in two bins at most: every hole of the second is large enough. */
static inline hole_t *hole_find(size_t size, size_t reach)
{
    uint64_t candidates = bins.occupied & ~(uint64_t)0 << bin_of(size);
    for (; candidates; candidates &= candidates - 1) {
        hole_t *hole = best_in_bin((unsigned)__builtin_ctzll(candidates), size, reach);
        if (hole)
            return hole;
    }
    return NULL;
}

#endif
