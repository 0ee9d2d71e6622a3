/* The heap that tight and swift share. What a header would say of a block is in a map instead.
 *
 *   | bins | lists | blocks and holes ... | wilderness | map |
 *                  base                   top          map   break
 *
 * A free block is in one of two states. On a list, it waits for the next request of its size, and
 * the map still shows it as allocated. As a hole (holes.h), it merges with its neighbours and can
 * be cut to any size. Blocks go from lists to holes only when the heap would otherwise grow.
 *
 * The map is one array, so finding a block's entry takes a subtraction and a shift. It moves up
 * whenever the heap grows, and so never stands between two blocks. It is never cleared: entries
 * mean something only near the two ends of a block or hole.
 *
 * Invariant: no hole touches the wilderness.
 *
 * The including file defines the constants and functions under "What a design supplies".
 */
#ifndef MDRIVER_HEADERLESS_HEAP_H
#define MDRIVER_HEADERLESS_HEAP_H

#include "allocators/allocator.h"
#include "allocators/headerless/holes.h"
#include "memlib.h"

#include <string.h>

/* More than any heap holds, and so far below SIZE_MAX that sums of a few sizes cannot wrap. */
#define LARGEST_REQUEST (SIZE_MAX / 16)

/* Only MAP_FRINGE bytes of the map mean anything at each end of a block of a LEAP or more. */
#define LEAP ((size_t)1 << 20)
#define MAP_FRINGE ((size_t)24)

/* Sizes of the map at which heap_grow changes its ways. */
#define CACHED_MAP ((size_t)32 << 10)
#define LARGE_MAP ((size_t)4 << 20)

typedef struct OVERLAID listed {
    struct listed *next;
} listed_t;

static struct {
    listed_t **lists;
    char *base;
    char *top;
    char *map;
    size_t leapt;       /* how much of the heap's growth was for requests of a LEAP or more */
    unsigned map_shift; /* a byte of the map covers 1 << map_shift bytes */
} heap;

/* What a design supplies, with four constants:
 *
 *   LIST_COUNT     how many lists it has
 *   SEARCH_REACH   how many holes of a bin are compared in a search
 *   FINE_GROWTH    the heap grows by at least its size over this, which pays for moving the map
 *   COARSE_GROWTH  the same, once the map is over CACHED_MAP
 */

static inline void map_mark_hole(const char *start, size_t size);
/* Whether a hole ends at this boundary between blocks, which is above the base. */
static inline bool map_hole_before(const char *boundary);
/* Whether a hole starts at this boundary, which is below the top. It may overlook one. */
static inline bool map_hole_after(const char *boundary);
/* Turns listed blocks into holes, to find `wanted` bytes. Unless it `must`, it may judge that
 * not to be worth the time, and return false. */
static bool tidy(size_t wanted, bool must);
static void heap_walk(allocator_visit_t *visit, void *context);

static inline void list_push(size_t list, void *block)
{
    listed_t *listed = block;
    listed->next = heap.lists[list];
    heap.lists[list] = listed;
}

static inline size_t heap_offset(const void *address)
{
    return (size_t)((const char *)address - heap.base);
}

static inline size_t wilderness_size(void)
{
    return (size_t)(heap.map - heap.top);
}

/* Whole words, and one to spare, so that a design may read two words at any entry. */
static inline size_t map_size(size_t covered)
{
    return round_up(covered >> heap.map_shift, sizeof(uint64_t)) + 2 * sizeof(uint64_t);
}

static inline bool heap_init(size_t alignment, size_t unit, unsigned map_shift)
{
    size_t tables = round_up((BIN_COUNT + LIST_COUNT) * sizeof(void *), alignment);
    heap.map_shift = map_shift;
    char *start = mem_sbrk((intptr_t)(tables + map_size(0)));
    if (start == MEM_SBRK_FAILED)
        return false;
    memset(start, 0, tables);
    bins.first = (hole_t **)start;
    bins.occupied = 0;
    bins.unit_shift = floor_log2(unit);
    heap.lists = (listed_t **)(bins.first + BIN_COUNT);
    heap.base = heap.top = heap.map = start + tables;
    heap.leapt = 0;
    return true;
}

static void copy_entries(const allocator_block_t *block, void *new_map)
{
    size_t from = heap_offset(block->start) >> heap.map_shift;
    size_t to = ((heap_offset(block->start) + block->size) >> heap.map_shift) + sizeof(uint64_t);
    from -= from % sizeof(uint64_t);
    size_t count = block->size < LEAP ? to - from : smaller(MAP_FRINGE, to - from);
    memcpy((char *)new_map + from, heap.map + from, count);
    memcpy((char *)new_map + to - count, heap.map + to - count, count);
}

/* Makes the wilderness at least `size` bytes, which is more than it is. */
static bool heap_grow(size_t size)
{
    ASSERT(size > wilderness_size());
    size_t covered = heap_offset(heap.map), old_map_size = map_size(covered);
    size_t needed = size - wilderness_size();
    /* The map of a few giant blocks is mostly meaningless, and may be larger than the machine's
     * memory. It is copied block by block, which needs the new map clear of the old. */
    bool sparse = heap.leapt > covered - covered / 8 && old_map_size > LARGE_MAP;
    if (sparse)
        needed = larger(needed, old_map_size);

    /* Moving a map that has outgrown the cache costs more, so it is done less often. Near the
     * heap's limit, the steps halve. */
    size_t step, wish = old_map_size > CACHED_MAP ? covered / COARSE_GROWTH : covered / FINE_GROWTH;
    for (;; wish /= 2) {
        step = round_up(larger(needed, wish), unit_size());
        if (mem_sbrk((intptr_t)(step + map_size(covered + step) - old_map_size)) != MEM_SBRK_FAILED)
            break;
        if (wish <= needed)
            return false;
    }
    if (sparse)
        heap_walk(copy_entries, heap.map + step);
    else
        memmove(heap.map + step, heap.map, map_size(heap_offset(heap.top)));
    heap.map += step;
    heap.leapt += size >= LEAP ? step : 0;
    return true;
}

static inline void heap_add_hole(char *start, size_t size)
{
    hole_insert(start, size);
    map_mark_hole(start, size);
}

/* Makes a hole of these bytes and the holes around them, or gives them to the wilderness. */
static void heap_release(char *start, size_t size)
{
    char *end = start + size;
    ASSERT(start >= heap.base && end <= heap.top);
    while (start > heap.base && map_hole_before(start))
        start -= hole_remove(hole_ending_at(start));
    if (end == heap.top) {
        heap.top = start;
        return;
    }
    while (map_hole_after(end))
        end += hole_remove((hole_t *)end);
    heap_add_hole(start, (size_t)(end - start));
}

static inline char *cut_hole(hole_t *hole, size_t size)
{
    ASSERT(size <= hole_size(hole));
    size_t spare = hole_remove(hole) - size;
    if (spare > 0)
        heap_add_hole((char *)hole + size, spare);
    return (char *)hole;
}

static inline char *cut_wilderness(size_t size)
{
    ASSERT(size <= wilderness_size());
    heap.top += size;
    return heap.top - size;
}

static inline char *take_without_growing(size_t size, size_t reach)
{
    hole_t *hole = hole_find(size, reach);
    if (hole)
        return cut_hole(hole, size);
    return size <= wilderness_size() ? cut_wilderness(size) : NULL;
}

__attribute__((noinline)) static char *take_when_full(size_t size)
{
    char *start = tidy(size, false) ? take_without_growing(size, SEARCH_REACH) : NULL;
    if (start)
        return start;
    if (heap_grow(size))
        return cut_wilderness(size);
    tidy(size, true);
    start = take_without_growing(size, SIZE_MAX);
    return !start && heap_grow(size) ? cut_wilderness(size) : start;
}

/* Finds `size` bytes, a whole number of units, or gives NULL. The caller marks them in the map. */
static inline char *heap_take(size_t size)
{
    char *start = take_without_growing(size, SEARCH_REACH);
    return start ? start : take_when_full(size);
}

/* Takes the `size` bytes that follow a block's end, if they are free. The heap grows for them only
 * if no hole could take the block, which is to be `whole` bytes long. */
static bool heap_extend(char *end, size_t size, size_t whole)
{
    if (end == heap.top) {
        if (size > wilderness_size() && (hole_find(whole, SEARCH_REACH) || !heap_grow(size)))
            return false;
        cut_wilderness(size);
        return true;
    }
    if (!map_hole_after(end) || hole_size((hole_t *)end) < size)
        return false;
    cut_hole((hole_t *)end, size);
    return true;
}

#endif
