/* Growing the heap, and finding room for the map that grows with it.
 *
 *   last    | blocks ...                 | wilderness | map |
 *   parked  | blocks ... | map | blocks ...    | wilderness |
 *
 * While it is last, the map separates no blocks, but every growth has to move it. That is cheap if
 * the map is small or the growth is large. Otherwise the map is parked: it becomes an ordinary
 * block, with room for at least an eighth more, and the heap grows past it. When that room is used
 * up, the map goes last again and its block is freed.
 */
#ifndef MDRIVER_HEADERLESS_GROW_H
#define MDRIVER_HEADERLESS_GROW_H

#include "allocators/headerless/walk.h"

/* In units. */
#define GIANT_BLOCK ((size_t)1 << 16)

/* A growth of this share of the heap pays for moving the map. */
#define MOVING_SHARE 32
/* A map that is parked for a long request gets room for this many more, but no more than doubles.
 */
#define PARKED_REQUESTS 128
/* A map of more bytes than this is not touched from end to end, if that can be helped. */
#define LARGE_MAP ((size_t)4 << 20)

static inline bool move_break(size_t bytes)
{
    return mem_sbrk((intptr_t)bytes) != MEM_SBRK_FAILED;
}

/* Clears the part of the map from byte `from` to byte `to`, unless it is too large for that. */
static inline void map_clear_new(size_t from, size_t to)
{
    map.patchy |= to - from > LARGE_MAP;
    if (!map.patchy)
        memset((char *)map.bytes + from, 0, to - from);
}

/* Copies the bytes of the map that are read of a block: the first eight, and the last. */
static void copy_ends(const allocator_block_t *block, void *context)
{
    uint8_t *copy = context;
    size_t first = (unit_at(block->start) - 1) / 8;
    size_t last = (unit_at(block->start) + to_units(block->size) - 1) / 8;
    memcpy(copy + first, map.bytes + first, smaller(sizeof(uint64_t), last - first));
    copy[last] = map.bytes[last];
}

/* Whether this is the map of a few giant blocks, which is better copied block by block. */
static inline bool map_is_sparse(void)
{
    size_t covered = unit_at(heap.end);
    return map_size(covered) > LARGE_MAP && heap.giant_growth > covered - covered / 8;
}

/* Adds `units` or more to the wilderness, and puts the map after them. */
static bool grow_and_move_map(size_t units)
{
    size_t covered = unit_at(heap.end), old_size = map_size(covered);
    bool sparse = map_is_sparse(), was_last = map_is_last();
    if (sparse) /* the copy must be clear of the original */
        units = larger(units, to_units(old_size) + 1);
    size_t new_size = map_size(covered + units);
    if (!move_break(to_bytes(units) + new_size - (was_last ? old_size : 0)))
        return false;

    char *old = (char *)map.bytes, *end = heap.end + to_bytes(units);
    if (sparse)
        walk_and_check(copy_ends, end);
    else
        memmove(end, old, old_size);
    heap.end = end;
    map.bytes = (uint8_t *)end;
    map.patchy |= sparse;
    map_clear_new(old_size, new_size);
    set_bit(unit_at(heap.base) - 1); /* if there was no block, a sparse copy has missed it */
    if (!was_last)
        release_long_block(old);
    return true;
}

/* Adds `units` or more to the wilderness, without changing where it starts. */
static inline bool grow_by(size_t units)
{
    if (map_is_last() || map_size(unit_at(heap.end) + units) > to_bytes(long_units(map.bytes)))
        return grow_and_move_map(units);
    if (!move_break(to_bytes(units)))
        return false;
    heap.end += to_bytes(units);
    return true;
}

/* Makes the wilderness at least `units` long, which is more than it is. The heap grows by at least
 * `step`, except that near its limit the steps halve. */
static bool heap_grow_in_place(size_t units, size_t step)
{
    ASSERT(units > wilderness_units());
    size_t needed = units - wilderness_units(), old_end = unit_at(heap.end);
    size_t wish = larger(larger(heap_share(policy.growth_share), policy.least_growth), step);
    for (; !grow_by(larger(needed, wish)); wish /= 2)
        if (wish <= needed)
            return false;
    size_t growth = unit_at(heap.end) - old_end;
    heap.toll -= (ptrdiff_t)growth;
    if (units >= GIANT_BLOCK)
        heap.giant_growth += growth;
    return true;
}

/* Moves the map, which is last and has `size` bytes, into a block at the top with `spare` more. */
static void park_map(size_t size, size_t spare)
{
    size_t units = to_units(size + spare) + 1;
    size_t room = larger(1 + units, wilderness_units() + to_units(size) + 1);
    char *payload = heap.top + to_bytes(1), *end = heap.top + to_bytes(room);
    if (!move_break((size_t)(end - heap.end) - size))
        return;
    map.bytes = memmove(payload, map.bytes, size);
    heap.top = payload + to_bytes(units);
    heap.end = end;
    map_clear_new(size, to_bytes(units));
    map_mark(payload, units);
}

/* The same as heap_grow_in_place, but the top may move. */
static inline bool heap_grow(size_t units)
{
    size_t size = map_size(unit_at(heap.end));
    bool costly_to_move = is_long(to_units(size)) && units < heap_share(MOVING_SHARE);
    if (map_is_last() && costly_to_move && !map_is_sparse()) {
        size_t for_more_requests = is_long(units) ? map_size(PARKED_REQUESTS * units) : 0;
        park_map(size, larger(size / 8, smaller(for_more_requests, size)));
    }
    return units <= wilderness_units() || heap_grow_in_place(units, 0);
}

/* For a block at the top that is growing, so the map cannot be parked after it. A step as long as
 * the map means that no more is copied than is gained. */
static inline bool heap_grow_for_top_block(size_t units)
{
    return heap_grow_in_place(units, map_is_last() ? to_units(map_size(unit_at(heap.end))) : 0);
}

/* Releases a parked map's room for more, which a heap that cannot grow has no use for. */
static void map_trim(void)
{
    char *payload = (char *)map.bytes;
    size_t units = units_for(map_size(unit_at(heap.end)));
    if (map_is_last() || units == long_units(payload))
        return;
    size_t held = long_units(payload);
    map_unmark(payload, held);
    map_mark(payload, units);
    heap_release(payload + to_bytes(units), payload + to_bytes(held));
}

/* Slides a parked map to the far end of the hole before it, so that the free space on its two sides
 * can merge. False if that would gain nothing. */
static bool map_step_aside(void)
{
    if (map_is_last() || map_is_sparse())
        return false;
    char *old = (char *)map.bytes, *start = old - to_bytes(1);
    size_t units = long_units(old);
    char *end = old + to_bytes(units);
    if (!map_free_before(start) || (end < heap.top && !map_free_after(end)))
        return false;
    hole_t *left = hole_ending_at(start);
    char *payload = hole_start(left) + to_bytes(1);
    hole_remove(left);
    map_unmark(old, units);
    map.bytes = memmove(payload, old, to_bytes(units));
    map_mark(payload, units);
    heap_release(payload + to_bytes(units), end);
    return true;
}

#endif
