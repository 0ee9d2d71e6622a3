/* The heap that tight and swift share: its layout, and how space is cut from it and given back.
 *
 *   | bins | lists | batches | blocks and holes ... | wilderness |
 *   origin                   base                   top          end
 *
 * Free space is in one of three states:
 *
 *   listed      a block that waits for the next request of its size (lists.h). All short free space
 *               is listed. It merges only in a sweep (sweep.h).
 *   hole        a long stretch (holes.h), which merges at once with the holes beside it.
 *   wilderness  what is above the last block.
 *
 * The map (map.h) is after the end, or in a block of its own (grow.h).
 *
 * Invariant: no hole touches another hole, or the wilderness.
 */
#ifndef MDRIVER_HEADERLESS_HEAP_H
#define MDRIVER_HEADERLESS_HEAP_H

#include "allocators/allocator.h"
#include "allocators/headerless/lists.h"
#include "allocators/headerless/policy.h"
#include "memlib.h"

#include <string.h>

/* More than any heap holds, and so far below SIZE_MAX that sums of a few sizes cannot wrap. */
#define LARGEST_REQUEST (SIZE_MAX / 16)

/* The counts are in units. */
static struct {
    char *base;
    char *top;
    char *end;
    size_t giant_growth; /* how much of the heap was added for giant requests (grow.h) */
    size_t kept;         /* how much the last sweep left on the short lists (sweep.h) */
    ptrdiff_t toll;      /* how much that sweep delays the next, less the growth since then */
    size_t long_swept;   /* how much all sweeps have taken off the long lists */
} heap;

/* Whether the map follows the wilderness. If not, it is the payload of a block. */
static inline bool map_is_last(void)
{
    return (char *)map.bytes == heap.end;
}

static inline size_t list_count(void)
{
    return policy.class_count > 0 ? FIRST_CLASS_LIST + policy.class_count : SHORT_UNITS;
}

/* A byte for each short size: how long its last batch was allowed to be (cut.h). */
static inline uint8_t *batch_length(size_t units)
{
    return (uint8_t *)list_head(list_count()) + units - 1;
}

static inline size_t heap_share(size_t divisor)
{
    return to_units((size_t)(heap.top - heap.base)) / divisor;
}

static inline size_t wilderness_units(void)
{
    return to_units((size_t)(heap.end - heap.top));
}

static inline bool heap_init(const allocator_config_t *config)
{
    size_t unit = larger(config->alignment, SMALLEST_UNIT);
    size_t tables = round_up((BIN_COUNT + list_count()) * sizeof(void *) + SHORT_UNITS, unit);
    size_t size = tables + map_size(tables / unit);
    char *start = mem_sbrk((intptr_t)size);
    if (start == MEM_SBRK_FAILED)
        return false;
    memset(start, 0, size);
    map.origin = start;
    map.bytes = (uint8_t *)(start + tables);
    map.unit_shift = floor_log2(unit);
    map.patchy = false;
    occupied_bins = 0;
    memset(&lists, 0, sizeof lists);
    memset(&heap, 0, sizeof heap);
    heap.base = heap.top = heap.end = start + tables;
    set_bit(unit_at(heap.base) - 1); /* so that nothing merges with the tables */
    return true;
}

static size_t heap_least_block(const allocator_config_t *config, size_t size)
{
    size_t unit = larger(config->alignment, SMALLEST_UNIT), units = round_up(size, unit) / unit;
    return (header_units(units) + units) * unit;
}

static inline void list_leftover(char *start, size_t units)
{
    ASSERT(units > 0 && !is_long(units));
    map_mark(start, units);
    leftover_push(start, units);
}

/* Gives back space that is unmarked in the map, merged with any hole on either side. */
static inline void heap_release(char *start, char *end)
{
    ASSERT(heap.base <= start && start < end && end <= heap.top);
    if (map_free_before(start)) {
        hole_t *left = hole_ending_at(start);
        hole_remove(left);
        start = hole_start(left);
    }
    size_t units = to_units((size_t)(end - start));
    if (end == heap.top) {
        heap.top = start;
    } else if (map_free_after(end)) {
        hole_t *right = hole_starting_at(end);
        hole_resize(right, units + right->units);
    } else if (is_long(units)) {
        hole_insert(end, units);
    } else {
        list_leftover(start, units);
    }
}

OUT_OF_LINE static void release_long_block(char *payload)
{
    size_t units = long_units(payload);
    ASSERT(is_long(units));
    heap_release(payload - to_bytes(1), payload + to_bytes(units));
    map_unmark(payload, units);
}

/* These two give unmarked space, for the caller to mark. */

static inline char *cut_hole(hole_t *hole, size_t units)
{
    ASSERT(units <= hole->units);
    char *start = hole_start(hole);
    size_t spare = hole->units - units;
    if (is_long(spare)) {
        hole_resize(hole, spare);
        return start;
    }
    hole_remove(hole);
    if (spare > 0)
        list_leftover(start + to_bytes(units), spare);
    return start;
}

static inline char *cut_wilderness(size_t units)
{
    ASSERT(units <= wilderness_units());
    char *start = heap.top;
    heap.top += to_bytes(units);
    return start;
}

#endif
