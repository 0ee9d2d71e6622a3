/* tight: best fit with no headers on small blocks. One bit for each 16 bytes says where blocks end.
 *
 *   blocks  | 48 bytes  | 16 | 32    | size | 528 bytes or more | hole ...  |
 *   map       0   0   1   1    0   1    1     0   0   ...   0   1   0  ...  0
 *
 * A block costs its size rounded up to 16 bytes (or to the alignment, if that is more), and 1/128
 * of that in the map. Only a long block, of more than 32 such units, has a header.
 *
 * A short block that is freed waits on a list for the next request of its size. A long one becomes
 * a hole at once, and a long request takes the best of a few holes. malloc and free take amortized
 * constant time.
 *
 * The heap is shared with swift. Its layout is in headerless/heap.h.
 */
#include "allocators/headerless/resize.h"

static const policy_t policy = {
    .class_count = 0,
    .search_reach = 12,
    .batch_step = 1,
    .longest_batch = 32,
    .growth_share = 2048,
    .least_growth = 8,
    .sweep_share = 128,
    .least_sweep = 16,
    .sweep_toll = 4,
};

static void *tight_malloc(size_t size)
{
    size_t units = units_for(size);
    if (is_long(units))
        return new_long_block(units);
    void *payload = short_pop(units);
    return payload ? payload : new_short_block(units);
}

static void tight_free(void *payload)
{
    if (!payload)
        return;
    ASSERT((char *)payload >= heap.base && (char *)payload < heap.top);
    uint32_t ends = bits_from(unit_at(payload));
    if (USUALLY(ends != 0))
        short_push(payload, lowest_bit(ends) + 1);
    else
        release_long_block(payload);
}

OUT_OF_LINE static void *reallocate(void *old, size_t size)
{
    if (size == 0) {
        tight_free(old);
        return NULL;
    }
    if (size > LARGEST_REQUEST)
        return NULL;
    size_t held = payload_units(old), units = units_for(size);
    if (units == held)
        return old;
    void *payload = resize_block(old, held, units);
    if (payload)
        return payload;
    payload = tight_malloc(size);
    if (payload) {
        memcpy(payload, old, to_bytes(held));
        tight_free(old);
    }
    return payload;
}

static void *tight_realloc(void *old, size_t size)
{
    return old ? reallocate(old, size) : tight_malloc(size);
}

static void *tight_memalign(size_t alignment, size_t size)
{
    return alignment <= to_bytes(1) ? tight_malloc(size) : new_aligned_block(alignment, size);
}

static const allocator_t tight = {
    .name = "tight",
    .summary = "for space: best fit with no headers, and a bitmap of where blocks end",
    .rank = 80,
    .init = heap_init,
    .malloc = tight_malloc,
    .free = tight_free,
    .realloc = tight_realloc,
    .memalign = tight_memalign,
    .check = heap_check,
    .walk = heap_walk,
    .least_block = heap_least_block,
};
ALLOCATOR_REGISTER(tight)
