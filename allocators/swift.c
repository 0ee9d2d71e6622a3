/* swift: tight's blocks, with lists for long ones too, and with merging put off for longer.
 *
 *   blocks  | 32    | 32    | 32    | 16 | 16 | size | 528 bytes or more | hole ...  |
 *   map       0   1   0   1   0   1   1    1    1     0   0   ...   0   1   0  ...  0
 *
 * malloc pops a list and free pushes one. Long blocks are all freed to one list, and are sorted
 * into classes when a request finds its own list empty. The lists are merged only when the heap
 * would have to grow while they hold a good part of it. Both calls take amortized constant time.
 *
 * A block costs what it does in tight. But once the requests in a class of long blocks have been
 * seen to differ, they are rounded up by at most an eighth, so that any block will do for any.
 *
 * The heap is shared with tight. Its layout is in headerless/heap.h.
 */
#include "allocators/headerless/resize.h"

#define CLASS_DOUBLINGS 5
#define LARGEST_CLASS (SHORT_UNITS << CLASS_DOUBLINGS)
#define CLASS_COUNT (CLASS_DOUBLINGS * CLASSES_PER_DOUBLING)

static const policy_t policy = {
    .class_count = CLASS_COUNT,
    .search_reach = 2,
    .batch_step = 4,
    .longest_batch = 128,
    .growth_share = 256,
    .least_growth = 64,
    .sweep_share = 32,
    .least_sweep = 256,
    .sweep_toll = 16,
};

/* A bit for each class whose requests are rounded up. Many programs use only one size of a class,
 * such as a page and its header, and then rounding would be pure waste. */
static uint64_t rounded_classes;
_Static_assert(CLASS_COUNT <= 64, "a bit for each class");

static inline uint64_t class_bit(size_t units)
{
    return (uint64_t)1 << (class_list(units) - FIRST_CLASS_LIST);
}

static bool swift_init(const allocator_config_t *config)
{
    rounded_classes = 0;
    return heap_init(config);
}

/* Moves each unsorted block to the list of its class, or makes it a hole if it is too long. This
 * comes before any search for space, which would otherwise overlook them. */
static inline void sort_long_blocks(void)
{
    for (void *payload; (payload = short_pop(UNSORTED_UNITS));) {
        if (long_units(payload) <= LARGEST_CLASS)
            long_push(payload);
        else
            release_long_block(payload);
    }
}

OUT_OF_LINE static void *refill_short(size_t units)
{
    sort_long_blocks();
    return new_short_block(units);
}

OUT_OF_LINE static void *refill_long(size_t units)
{
    sort_long_blocks();
    if (units > LARGEST_CLASS)
        return new_long_block(units);
    size_t list = class_list(units);
    if (*list_head(list)) {
        void *payload = long_pop(list);
        if (long_units(payload) >= units)
            return payload;
        release_long_block(payload);
        rounded_classes |= class_bit(units);
    }
    return new_long_block(rounded_classes & class_bit(units) ? class_units(units) : units);
}

static inline void *malloc_long(size_t units)
{
    if (units <= LARGEST_CLASS) {
        size_t list = class_list(units);
        if (*list_head(list) && long_units(*list_head(list)) >= units)
            return long_pop(list);
    }
    return refill_long(units);
}

static void *swift_malloc(size_t size)
{
    size_t units = units_for(size);
    if (!USUALLY(units <= SHORT_UNITS))
        return malloc_long(units);
    void *payload = short_pop(units);
    return payload ? payload : refill_short(units);
}

/* The extra bit makes every long block seem to have UNSORTED_UNITS. So there is no branch on the
 * size, which the processor would often guess wrong, and no wait for a header to be read. */
static void swift_free(void *payload)
{
    if (!payload)
        return;
    ASSERT((char *)payload >= heap.base && (char *)payload < heap.top);
    uint64_t ends = bits_from(unit_at(payload)) | (uint64_t)1 << (UNSORTED_UNITS - 1);
    short_push(payload, lowest_bit(ends) + 1);
}

/* A block that is resized is likely to be so again, so it takes the whole of its class. */
static inline void *resize_long_block(void *old, size_t held, size_t units)
{
    sort_long_blocks();
    bool has_class = is_long(units) && units <= LARGEST_CLASS;
    return resize_block(old, held, has_class ? class_units(units) : units);
}

OUT_OF_LINE static void *reallocate(void *old, size_t size)
{
    if (size == 0) {
        swift_free(old);
        return NULL;
    }
    if (size > LARGEST_REQUEST)
        return NULL;
    size_t held = payload_units(old), units = units_for(size);
    if (units <= held && units >= held - held / 4)
        return old;

    /* Copying a short block takes less time than looking at its neighbours. */
    void *payload = is_long(held) ? resize_long_block(old, held, units) : NULL;
    if (payload)
        return payload;
    payload = swift_malloc(size);
    if (!payload)
        return resize_block(old, held, units);
    memcpy(payload, old, to_bytes(smaller(held, units)));
    swift_free(old);
    return payload;
}

static void *swift_realloc(void *old, size_t size)
{
    return old ? reallocate(old, size) : swift_malloc(size);
}

static void *swift_memalign(size_t alignment, size_t size)
{
    if (alignment <= to_bytes(1))
        return swift_malloc(size);
    sort_long_blocks();
    return new_aligned_block(alignment, size);
}

static const allocator_t swift = {
    .name = "swift",
    .summary = "for speed: a list for each size class, no headers, and merging put off",
    .rank = 81,
    .init = swift_init,
    .malloc = swift_malloc,
    .free = swift_free,
    .realloc = swift_realloc,
    .memalign = swift_memalign,
    .check = heap_check,
    .walk = heap_walk,
    .least_block = heap_least_block,
};
ALLOCATOR_REGISTER(swift)
