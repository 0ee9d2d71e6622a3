/* Holes: stretches of free memory of more than 32 units, kept in bins by length. A hole describes
 * itself, in memory that nobody is using, so holes cost no space.
 *
 *   | units | ...                     | next | prev | units |
 *
 * The links are at the far end, so they stay in place when a block is cut from the front.
 * There are four bins for each doubling up to 4096 units, and one for each doubling after that.
 */
#ifndef MDRIVER_HEADERLESS_HOLES_H
#define MDRIVER_HEADERLESS_HOLES_H

#include "allocators/headerless/map.h"

#define BIN_COUNT 36
#define FINE_BINS 28
/* A request may compare one hole for every so many units that it asks for, if that is more than the
 * policy allows. The highest bins are wide, and to overlook a hole there is costly. */
#define UNITS_PER_COMPARISON 1024

/* The last three words of a hole. */
typedef struct OVERLAID hole {
    struct hole *next;
    struct hole *prev;
    size_t units;
} hole_t;

/* A bit for each bin that has a hole. */
static uint64_t occupied_bins;

/* The heap starts with a pointer to the first hole of each bin. */
static inline hole_t **bin_head(size_t bin)
{
    return (hole_t **)map.origin + bin;
}

static inline size_t bin_of(size_t units)
{
    ASSERT(is_long(units));
    size_t log = floor_log2(units);
    size_t doublings = log - floor_log2(SHORT_UNITS);
    size_t fine = 4 * doublings + (units >> (log - 2) & 3);
    size_t coarse = smaller(FINE_BINS + doublings - FINE_BINS / 4, BIN_COUNT - 1);
    return fine < FINE_BINS ? fine : coarse;
}

static inline char *hole_end(hole_t *hole)
{
    return (char *)(hole + 1);
}

static inline char *hole_start(hole_t *hole)
{
    return hole_end(hole) - to_bytes(hole->units);
}

static inline hole_t *hole_ending_at(char *end)
{
    return (hole_t *)end - 1;
}

static inline hole_t *hole_starting_at(char *start)
{
    return hole_ending_at(start + to_bytes(*(word_t *)start));
}

static inline void hole_set_length(hole_t *hole, size_t units)
{
    char *start = hole_end(hole) - to_bytes(units);
    *(word_t *)start = hole->units = units;
    if (map.patchy)
        map_clear_ends(start, units);
}

static inline void hole_insert(char *end, size_t units)
{
    size_t bin = bin_of(units);
    hole_t *hole = hole_ending_at(end), *next = *bin_head(bin);
    hole->next = next;
    hole->prev = NULL;
    /* Writing to the hole itself where there is no next one saves a branch that is hard to
     * predict. */
    (next ? next : hole)->prev = next ? hole : NULL;
    *bin_head(bin) = hole;
    occupied_bins |= (uint64_t)1 << bin;
    hole_set_length(hole, units);
}

static inline void hole_remove(hole_t *hole)
{
    size_t bin = bin_of(hole->units);
    hole_t *next = hole->next, *prev = hole->prev;
    ASSERT(hole == (prev ? prev->next : *bin_head(bin)));
    (next ? next : hole)->prev = prev;
    *(prev ? &prev->next : bin_head(bin)) = next;
    bool was_alone = next == prev; /* both are NULL */
    occupied_bins &= ~((uint64_t)was_alone << bin);
}

/* Moves the start of a hole, so that it has `units`. */
static inline void hole_resize(hole_t *hole, size_t units)
{
    if (bin_of(units) == bin_of(hole->units)) {
        hole_set_length(hole, units);
        return;
    }
    hole_remove(hole);
    hole_insert(hole_end(hole), units);
}

static inline hole_t *best_in_bin(size_t bin, size_t units, size_t reach)
{
    hole_t *best = NULL;
    size_t least_spare = SIZE_MAX / 2; /* a hole that is too small wraps round to more */
    for (hole_t *hole = *bin_head(bin); hole && reach--; hole = hole->next) {
        size_t spare = hole->units - units;
        best = spare < least_spare ? hole : best;
        least_spare = smaller(spare, least_spare);
    }
    return best;
}

/* The first hole in the lowest bin that has one, or NULL. */
static inline hole_t *small_hole(void)
{
    return occupied_bins ? *bin_head(lowest_bit(occupied_bins)) : NULL;
}

/* A hole for a long block: the best of the first `reach` in its own bin, or else one from a higher
 * bin, where all are large enough. NULL if there is none. */
static inline hole_t *hole_find(size_t units, size_t reach)
{
    size_t bin = bin_of(units);
    reach = larger(reach, units / UNITS_PER_COMPARISON);
    hole_t *hole = best_in_bin(bin, units, reach);
    if (hole)
        return hole;
    uint64_t higher = occupied_bins >> (bin + 1);
    return higher ? best_in_bin(bin + 1 + lowest_bit(higher), units, reach) : NULL;
}

#endif
