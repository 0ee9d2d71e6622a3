/* Changing the ends of a block, for realloc and memalign.
 *
 *   before   | hole       | block     | hole         |
 *   grown    | hole       | block          | hole    |
 *   slid     | block                          | rest |
 *
 * Growing in place copies no payload, though at the top it may move the map. Sliding copies the
 * payload, and is tried only after that.
 */
#ifndef MDRIVER_HEADERLESS_RESIZE_H
#define MDRIVER_HEADERLESS_RESIZE_H

#include "allocators/headerless/cut.h"

/* Makes a block in the unmarked space from `start` to `end`, and releases the rest. */
static inline void *keep_part(char *start, char *end, char *payload, size_t units)
{
    char *block = payload - to_bytes(header_units(units)), *after = payload + to_bytes(units);
    map_mark(payload, units);
    if (after < end)
        heap_release(after, end);
    if (start < block)
        heap_release(start, block);
    return payload;
}

/* Takes the `units` that follow a block's end, if they are free. The heap grows for them only if no
 * hole could take the block, which is to be `whole` units long. */
static inline bool take_after(char *end, size_t units, size_t whole)
{
    if (end != heap.top) {
        if (!map_free_after(end) || hole_starting_at(end)->units < units)
            return false;
        cut_hole(hole_starting_at(end), units);
        return true;
    }
    if (units > wilderness_units()) {
        bool fits_elsewhere = !is_long(whole) || hole_find(whole, policy.search_reach);
        if (fits_elsewhere || !heap_grow_for_top_block(units))
            return false;
    }
    cut_wilderness(units);
    return true;
}

/* Grows a block into the holes on both its sides, or gives NULL if they are too small. */
static inline void *slide_left(char *old, size_t held, size_t units)
{
    char *start = old - to_bytes(header_units(held)), *end = old + to_bytes(held);
    if (!map_free_before(start))
        return NULL;
    hole_t *left = hole_ending_at(start), *right = NULL;
    if (end < heap.top && map_free_after(end)) {
        right = hole_starting_at(end);
        end = hole_end(right);
    }
    start = hole_start(left);
    char *payload = start + to_bytes(header_units(units));
    if (to_bytes(units) > (size_t)(end - payload))
        return NULL;
    hole_remove(left);
    if (right)
        hole_remove(right);
    map_unmark(old, held);
    memmove(payload, old, to_bytes(held));
    return keep_part(start, end, payload, units);
}

/* Changes a payload of `held` units to one of `units`, using only the free space beside it. Gives
 * where it now is, or NULL. Shrinking never fails. */
static inline void *resize_block(char *old, size_t held, size_t units)
{
    char *start = old - to_bytes(header_units(held)), *end = old + to_bytes(held);
    if (units > held) {
        bool same_header = header_units(units) == header_units(held);
        if (!same_header || !take_after(end, units - held, header_units(units) + units))
            return slide_left(old, held, units);
        end = old + to_bytes(units);
    }
    map_unmark(old, held);
    return keep_part(start, end, old, units);
}

/* Cuts a block with room to spare, and keeps the part that is aligned. */
static inline void *new_aligned_block(size_t alignment, size_t size)
{
    if (size == 0 || size > LARGEST_REQUEST || alignment > LARGEST_REQUEST)
        return NULL;
    size_t units = units_for(size);
    size_t header = header_units(units), held = header + units + to_units(alignment) - 1;
    char *roomy = is_long(held) ? new_long_block(held) : short_pop(held);
    if (!roomy && !is_long(held))
        roomy = new_short_block(held);
    if (!roomy)
        return NULL;
    char *payload = (char *)round_up((uintptr_t)roomy + to_bytes(header), alignment);
    map_unmark(roomy, held);
    return keep_part(roomy - to_bytes(header_units(held)), roomy + to_bytes(held), payload, units);
}

#endif
