/* The size classes and the map of swift. The map has two bytes for each page of 256.
 *
 *   run         | class,0 | class,LATER+1 | class,LATER+2 |   blocks of one class, end to end
 *   large run   | class,0 | ...           | class,0 |         just one block
 *   huge block  | HUGE,0  | size | ...    | HUGE,0  |         larger than any class
 *   hole        | HOLE,0  | ...           | HOLE,0  |
 *
 * The first byte is the page's kind, so the page in which a block starts gives its class. Classes
 * go up by 16 bytes to 256, and then by eight to each doubling. A run is a common multiple of its
 * class and the page, and has no header and nothing left over.
 */
#ifndef MDRIVER_HEADERLESS_RUNS_H
#define MDRIVER_HEADERLESS_RUNS_H

#include "allocators/headerless/walk.h"

#define PAGE ((size_t)256)
#define LARGEST_CLASS ((size_t)32768)
#define SHORTEST_RUN ((size_t)512)

enum { CLASS_COUNT = 72, HUGE = CLASS_COUNT, HOLE };
_Static_assert(LIST_COUNT == CLASS_COUNT + 1, "a list for each class, and one for huge blocks");

#define LATER 128

typedef struct {
    uint8_t kind; /* a class, HUGE or HOLE */
    /* On a run's first page 0, or during a sweep the count of its free blocks. On the others,
     * LATER plus the distance from the first. */
    uint8_t mark;
} page_t;

_Static_assert(SHORTEST_RUN / SMALLEST_BLOCK < LATER, "a count must not look like a distance");

/* The class of a block whose last byte is at this offset: the offset's magnitude, and its three
 * bits below the highest. There is no branch, because sizes are hard to predict. */
static inline size_t class_of(size_t last_byte)
{
    size_t shift = floor_log2(last_byte | 128) - 3;
    return 8 * (shift - 4) + (last_byte >> shift);
}

static inline size_t class_size(size_t kind)
{
    return kind < 8 ? 16 * (kind + 1) : (kind % 8 + 9) << (kind / 8 + 3);
}

/* A run has 1 << run_shift blocks: the fewest that fill whole units and reach SHORTEST_RUN. */
static inline unsigned run_shift(size_t size)
{
    int whole_units = (int)bins.unit_shift - __builtin_ctzll(size);
    int long_enough = (int)floor_log2(SHORTEST_RUN) - (int)floor_log2(size);
    int shift = whole_units > long_enough ? whole_units : long_enough;
    return shift > 0 ? (unsigned)shift : 0;
}

static inline page_t *page_of(const void *address)
{
    return (page_t *)heap.map + heap_offset(address) / PAGE;
}

static inline char *page_start(const page_t *page)
{
    return heap.base + (size_t)(page - (page_t *)heap.map) * PAGE;
}

static inline page_t *first_page_of_run(const void *block)
{
    page_t *page = page_of(block);
    return page - (page->mark >= LATER ? page->mark - LATER : 0);
}

static inline void map_mark_ends(const char *start, size_t size, size_t kind)
{
    page_t *first = page_of(start);
    first[0] = first[size / PAGE - 1] = (page_t){(uint8_t)kind, 0};
}

static inline void map_mark_run(const char *start, size_t size, size_t kind)
{
    page_t *first = page_of(start);
    first[0] = (page_t){(uint8_t)kind, 0};
    for (size_t i = 1; i < size / PAGE; i++)
        first[i] = (page_t){(uint8_t)kind, (uint8_t)(LATER + i)};
}

static inline void map_mark_huge(const char *start, size_t size)
{
    map_mark_ends(start, size, HUGE);
    memcpy(page_of(start) + 1, &size, sizeof size);
}

static inline size_t capacity_of(const void *block)
{
    const page_t *page = page_of(block);
    if (page->kind != HUGE)
        return class_size(page->kind);
    size_t size;
    memcpy(&size, page + 1, sizeof size);
    return size;
}

static inline void map_mark_hole(const char *start, size_t size)
{
    map_mark_ends(start, size, HOLE);
}

static inline bool map_hole_before(const char *boundary)
{
    return page_of(boundary)[-1].kind == HOLE;
}

static inline bool map_hole_after(const char *boundary)
{
    return page_of(boundary)->kind == HOLE;
}

static bool map_shows_hole(const char *start, size_t size)
{
    return map_hole_after(start) && map_hole_before(start + size);
}

static bool map_shows_listed(const char *block, size_t list)
{
    return page_of(block)->kind == list;
}

static const char *map_walk_blocks(walk_t *walk)
{
    const page_t *first = page_of(walk->at);
    if (first->kind > HUGE || first->mark != 0)
        return "the map shows no run where one should start";
    size_t size = capacity_of(walk->at);
    size_t count = first->kind == HUGE ? 1 : (size_t)1 << run_shift(size);
    if (!heap_holds(walk->at, count * size, unit_size()))
        return "a run does not fit in the heap";
    size_t pages = count * size / PAGE;
    for (size_t i = count > 1 ? 1 : pages - 1; i < pages; i++)
        if (first[i].kind != first->kind || first[i].mark != (count > 1 ? LATER + i : 0))
            return "the pages of a run disagree";
    while (count-- > 0)
        walk_report(walk, size, 0);
    return NULL;
}

#endif
