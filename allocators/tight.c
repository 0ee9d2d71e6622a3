/* tight: best fit with no headers. One bit for each 16 bytes says where the blocks end.
 *
 *   blocks  | 48 bytes  | 16 | hole  | 32    |
 *   map       0   0   1   1    0   0   0   1
 *
 * A block costs its size rounded up to 16 bytes (or to the alignment, if that is more), and 1/128
 * of that in the map. Only blocks over 64 units have a header.
 *
 * A small block that is freed waits on a list for the next request of its size. Anything else
 * becomes a hole at once, and requests take the hole that fits best. malloc and free take
 * amortized constant time.
 *
 * The heap's layout is in headerless/heap.h, and the map in headerless/end_bits.h.
 */
#define LIST_COUNT 16 /* list i holds blocks of i + 1 units */
#define SEARCH_REACH 8
#define FINE_GROWTH 1024
#define COARSE_GROWTH 128

#include "allocators/headerless/end_bits.h"

/* The heap grows without emptying the lists if that could save no more than this share of it. */
#define LISTED_SHARE 64
/* A batch is this share of the heap, up to a limit: well below what gets the lists emptied. */
#define BATCH_SHARE 256
#define LARGEST_BATCH ((size_t)4096)

static size_t listed_units;
/* Mending visits every short hole, so it waits for as many releases as it last made visits. */
static ptrdiff_t releases_until_mend;

static void release(char *start, size_t size)
{
    releases_until_mend--;
    heap_release(start, size);
}

static void empty_lists(void)
{
    for (size_t list = 0; list < LIST_COUNT; list++) {
        for (listed_t *block = heap.lists[list], *next; block; block = next) {
            next = block->next;
            release((char *)block, (list + 1) << bins.unit_shift);
        }
        heap.lists[list] = NULL;
    }
    listed_units = 0;
}

/* Merges the holes that were overlooked when the block on their left was released. */
static void mend(void)
{
    ptrdiff_t visited = 0;
    for (unsigned bin = 0; bin < bin_of(SHORT_UNITS << bins.unit_shift); bin++) {
        for (hole_t *hole = bins.first[bin], *next; hole; hole = next, visited++) {
            char *start = (char *)hole;
            next = hole->next;
            if (start == heap.base || !map_hole_before(start))
                continue;
            char *end = start + hole_remove(hole);
            while (start > heap.base && map_hole_before(start)) {
                hole_t *left = hole_ending_at(start);
                next = left == next ? next->next : next;
                start -= hole_remove(left);
            }
            heap_add_hole(start, (size_t)(end - start));
        }
    }
    releases_until_mend = visited;
}

static bool tidy(size_t wanted, bool must)
{
    size_t at_stake = (listed_units << bins.unit_shift) + wanted;
    bool emptying = must || at_stake > heap_offset(heap.top) / LISTED_SHARE;
    if (emptying)
        empty_lists();
    bool mending = must || releases_until_mend < 0;
    if (mending)
        mend();
    return emptying || mending;
}

static bool tight_init(const allocator_config_t *config)
{
    size_t unit = larger(config->alignment, SMALLEST_BLOCK);
    listed_units = 0;
    releases_until_mend = 0;
    return heap_init(unit, unit, floor_log2(8 * unit));
}

/* Follows a small block at the top with more of its size, for its list. Blocks of one size tend to
 * die together, and side by side they leave one large hole instead of many small ones. */
static void cut_batch(size_t size)
{
    size_t units = size >> bins.unit_shift;
    size_t count = smaller(LARGEST_BATCH, heap_offset(heap.top) / BATCH_SHARE) / size;
    if (count * size > wilderness_size() && !heap_grow(count * size))
        return;
    char *first = cut_wilderness(count * size);
    listed_units += count * units;
    while (count-- > 0) {
        map_mark_block(first + count * size, size);
        list_push(units - 1, first + count * size);
    }
}

__attribute__((noinline)) static void *cut_block(size_t size)
{
    if (size == 0 || size > LARGEST_REQUEST)
        return NULL;
    size_t capacity = round_up(size, unit_size()), header = header_size(capacity);
    char *start = heap_take(header + capacity);
    if (!start)
        return NULL;
    map_mark_block(start + header, capacity);
    if (start + capacity == heap.top && capacity >> bins.unit_shift <= LIST_COUNT)
        cut_batch(capacity);
    return start + header;
}

static void *tight_malloc(size_t size)
{
    size_t list = (size - 1) >> bins.unit_shift;
    listed_t *block = list < LIST_COUNT ? heap.lists[list] : NULL;
    if (!block)
        return cut_block(size);
    heap.lists[list] = block->next;
    listed_units -= list + 1;
    return block;
}

static void tight_free(void *payload)
{
    if (!payload)
        return;
    ASSERT((char *)payload >= heap.base && (char *)payload < heap.top);
    size_t units = short_units(payload);
    if (units - 1 < LIST_COUNT) {
        list_push(units - 1, payload);
        listed_units += units;
        return;
    }
    size_t capacity = capacity_of(payload), header = header_size(capacity);
    release((char *)payload - header, header + capacity);
}

/* Marks a block for `capacity` bytes at `payload`, and releases the rest of `start` to `end`. */
static void *keep_part(char *start, char *end, char *payload, size_t capacity)
{
    char *block = payload - header_size(capacity);
    map_mark_block(payload, capacity);
    if (payload + capacity < end)
        release(payload + capacity, (size_t)(end - payload) - capacity);
    if (start < block)
        release(start, (size_t)(block - start));
    return payload;
}

/* Grows a block into the holes on both its sides, or gives NULL if they are too small. */
static void *slide_left(char *old, size_t held, size_t capacity)
{
    char *start = old - header_size(held), *end = old + held;
    if (start == heap.base || !map_hole_before(start))
        return NULL;
    hole_t *left = hole_ending_at(start);
    size_t right_size = end < heap.top && map_hole_after(end) ? hole_size((hole_t *)end) : 0;
    char *payload = (char *)left + header_size(capacity);
    if (capacity > (size_t)(end - payload) + right_size)
        return NULL;
    hole_remove(left);
    if (right_size > 0)
        hole_remove((hole_t *)end);
    memmove(payload, old, held);
    return keep_part((char *)left, end + right_size, payload, capacity);
}

static void *tight_realloc(void *old, size_t size)
{
    if (!old)
        return tight_malloc(size);
    if (size == 0) {
        tight_free(old);
        return NULL;
    }
    if (size > LARGEST_REQUEST)
        return NULL;
    size_t held = capacity_of(old), header = header_size(held);
    size_t capacity = round_up(size, unit_size());
    char *start = (char *)old - header, *end = (char *)old + held;
    if (capacity <= held)
        return keep_part(start, end, old, capacity);
    if (header_size(capacity) == header && heap_extend(end, capacity - held, header + capacity)) {
        map_mark_block(old, capacity);
        return old;
    }
    void *payload = slide_left(old, held, capacity);
    if (payload)
        return payload;
    payload = tight_malloc(size);
    if (payload) {
        memcpy(payload, old, held);
        tight_free(old);
    }
    return payload;
}

static void *tight_memalign(size_t alignment, size_t size)
{
    if (alignment <= unit_size())
        return tight_malloc(size);
    if (size == 0 || size > LARGEST_REQUEST || alignment > LARGEST_REQUEST)
        return NULL;
    size_t capacity = round_up(size, unit_size()), header = header_size(capacity);
    size_t taken = header + capacity + alignment - unit_size();
    char *start = heap_take(taken);
    if (!start)
        return NULL;
    char *payload = (char *)round_up((uintptr_t)start + header, alignment);
    return keep_part(start, start + taken, payload, capacity);
}

static const char *tight_check(void)
{
    const char *complaint = heap_check();
    if (complaint)
        return complaint;
    size_t units = 0;
    for (size_t list = 0; list < LIST_COUNT; list++)
        for (const listed_t *block = heap.lists[list]; block; block = block->next)
            units += list + 1;
    return units == listed_units ? NULL : "the lists do not hold every block that was put on them";
}

static size_t tight_least_block(const allocator_config_t *config, size_t size)
{
    size_t unit = larger(config->alignment, SMALLEST_BLOCK), capacity = round_up(size, unit);
    return capacity + (capacity / unit > SHORT_UNITS ? unit : 0);
}

static const allocator_t tight = {
    .name = "tight",
    .summary = "for space: best fit with no headers, and a bitmap of where blocks end",
    .rank = 80,
    .init = tight_init,
    .malloc = tight_malloc,
    .free = tight_free,
    .realloc = tight_realloc,
    .memalign = tight_memalign,
    .check = tight_check,
    .walk = heap_walk,
    .least_block = tight_least_block,
};
ALLOCATOR_REGISTER(tight)
