/* Segregated fits: a free list for each class of sizes.
 *
 *   heap       | the lists' heads | block | block | ...
 *   allocated  | size,f,1 | payload ...                |      f: the left neighbour is free
 *   free       | size,f,0 | next | prev | ... | size,0 |
 *
 * Counted in units of the alignment, each size below 32 has a class of its own; then come 32 to
 * 63, 64 to 127, and so on. malloc takes the first fit in the request's class, or else any block
 * of the next class that has one. That comes close to best fit, with little of its searching.
 *
 * Coalescing needs a left neighbour's size only if it is free, so an allocated block has no footer.
 *
 * malloc is constant for a small block, and linear in one class for a large one; free is constant.
 * Invariants: each free block is on the list of its class; no two of them are neighbours.
 *
 * Speed is graded against this file's count of instructions, so changing that changes grades. Even
 * what is inlined moves it by several percent; tests/cli/design-costs.sh pins it.
 */
#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "allocators/shared/free_list.h"
#include "allocators/shared/tagged_inspect.h"
#include "memlib.h"

#include <string.h>

#define OVERHEAD sizeof(tag_t)                        /* a header */
#define MIN_PAYLOAD (sizeof(links_t) + sizeof(tag_t)) /* once free: next, prev and a footer */
#define MIN_GROWTH 512

#define EXACT_LOG2 5
#define EXACT_CLASSES (1u << EXACT_LOG2)
#define CLASSES 56u /* the last takes all that is larger */

static heap_t heap;
static size_t min_growth;
static unsigned unit_log2;
static block_t **heads; /* by class; the array is at the start of the heap */
static uint64_t filled; /* a bit for each class whose list is not empty */

static size_t block_size_for(size_t payload_size)
{
    return size_max(size_align(payload_size + OVERHEAD, heap.alignment), heap.min_block);
}

static block_t *allocated_block(void *payload)
{
    block_t *block = block_of(payload);
    ASSERT(heap_could_hold(heap, block));
    ASSERT(!block_is_free(block));
    return block;
}

/* The heap has no epilogue block, so the flag about its last block is kept in heap.end_tag. */
static tag_t *header_at(block_t *block_or_end)
{
    return block_or_end == heap.end ? &heap.end_tag : &block_or_end->header;
}

/* A block's flag f is set by writing its left neighbour, so write blocks from left to right. */
static inline void write_tags(block_t *block, size_t size, bool allocated)
{
    ASSERT(size % heap.alignment == 0 && size <= block_distance(block, heap.end));
    block_t *right = block_at(block, size);
    block->header = size | (block->header & TAG_LEFT_FREE);
    if (allocated) {
        block->header |= TAG_ALLOCATED;
        *header_at(right) &= ~TAG_LEFT_FREE;
    } else {
        ((tag_t *)right)[-1] = block->header;
        *header_at(right) |= TAG_LEFT_FREE;
    }
}

/* A neighbour if there is one and it is free, or else NULL. */
static block_t *free_left(block_t *block)
{
    return *header_at(block) & TAG_LEFT_FREE ? block_left(block) : NULL;
}

static block_t *free_right(block_t *block)
{
    block_t *right = block_right(block);
    return right != heap.end && block_is_free(right) ? right : NULL;
}

static unsigned class_of(size_t size)
{
    size_t units = size >> unit_log2;
    if (units < EXACT_CLASSES)
        return (unsigned)units;
    return (unsigned)size_min(EXACT_CLASSES + highest_bit(units) - EXACT_LOG2, CLASSES - 1);
}

static inline void insert_free(block_t *block)
{
    unsigned own = class_of(block_size(block));
    list_insert(&heads[own], NULL, block);
    filled |= (uint64_t)1 << own;
}

static inline void remove_free(block_t *block)
{
    unsigned own = class_of(block_size(block));
    list_remove(&heads[own], block);
    if (!heads[own])
        filled &= ~((uint64_t)1 << own);
}

/* Adds at least `missing` bytes after the last block, for the caller to give tags to. */
static inline bool move_break(size_t missing)
{
    size_t growth = size_max(missing, min_growth);
    if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED) {
        growth = missing; /* close to the limit, ask for no more than that */
        if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED)
            return false;
    }
    heap.end->header = heap.end_tag;
    heap.end = block_at(heap.end, growth);
    return true;
}

/* Grows the heap so that it ends in a free block of at least `size` bytes, and returns that. */
ALWAYS_INLINE block_t *extend_heap(size_t size)
{
    block_t *last = free_left(heap.end);
    block_t *block = last ? last : heap.end;
    ASSERT(block_distance(block, heap.end) < size);
    if (!move_break(size - block_distance(block, heap.end)))
        return NULL;
    if (last)
        remove_free(last);
    write_tags(block, block_distance(block, heap.end), false);
    insert_free(block);
    return block;
}

/* Frees `block`, which needs only its header, and merges it with whichever neighbours are free. */
static inline void coalesce(block_t *block)
{
    size_t size = block_size(block);
    block_t *left = free_left(block), *right = free_right(block);
    if (right) {
        size += block_size(right);
        remove_free(right);
    }
    if (left) {
        size += block_size(left);
        remove_free(left);
        block = left;
    }
    write_tags(block, size, false);
    insert_free(block);
}

/* A free block of at least `size` bytes, or NULL. */
static inline block_t *find_fit(size_t size)
{
    unsigned own = class_of(size);
    for (block_t *block = heads[own]; block; block = links(block)->next)
        if (block_size(block) >= size)
            return block;
    uint64_t larger = filled >> (own + 1);
    return larger ? heads[own + 1 + lowest_bit(larger)] : NULL;
}

/* Allocates `size` bytes of a free block. The rest is split off and goes on the list of its own
 * class, unless it is too small to be a block. */
static inline void place(block_t *block, size_t size)
{
    ASSERT(block_is_free(block) && size <= block_size(block));
    remove_free(block);
    size_t room = block_size(block);
    size_t rest = room - size < heap.min_block ? 0 : room - size;
    write_tags(block, room - rest, true);
    if (rest > 0) {
        write_tags(block_at(block, size), rest, false);
        insert_free(block_at(block, size));
    }
}

ALWAYS_INLINE void *segregated_malloc(size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size);
    block_t *block = find_fit(size);
    if (!block)
        block = extend_heap(size);
    if (!block)
        return NULL;
    place(block, size);
    return block_payload(block);
}

static void segregated_free(void *payload)
{
    if (payload)
        coalesce(allocated_block(payload));
}

/* Allocates `size` of the `room` bytes at `block`, none of which are on a list. The rest is freed
 * like any other block, unless it is too small to be one. */
ALWAYS_INLINE void trim(block_t *block, size_t room, size_t size)
{
    ASSERT(size <= room);
    size_t rest = room - size < heap.min_block ? 0 : room - size;
    write_tags(block, room - rest, true);
    if (rest > 0) {
        block_right(block)->header = rest;
        coalesce(block_right(block));
    }
}

/* Shrinks a block, or grows it into a free right neighbour and past the break. False if there is
 * no room. */
static bool resize_in_place(block_t *block, size_t size)
{
    block_t *right = block_size(block) < size ? free_right(block) : NULL;
    block_t *end = block_right(right ? right : block);
    if (block_distance(block, end) < size) {
        /* The last block can grow with the heap, but a hole that fits is cheaper. */
        if (end != heap.end || find_fit(size))
            return false;
        if (!move_break(size - block_distance(block, end)))
            return false;
        end = heap.end;
    }
    if (right)
        remove_free(right);
    trim(block, block_distance(block, end), size);
    return true;
}

static void *segregated_realloc(void *payload, size_t payload_size)
{
    if (payload_size == 0) {
        segregated_free(payload);
        return NULL;
    }
    if (payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    if (payload && resize_in_place(allocated_block(payload), block_size_for(payload_size)))
        return payload;

    void *moved = segregated_malloc(payload_size);
    if (moved && payload) {
        memcpy(moved, payload, size_min(payload_size, block_size(block_of(payload)) - OVERHEAD));
        coalesce(block_of(payload));
    }
    return moved;
}

/* Finds a block with room to spare, and leaves free what comes before the aligned payload. */
static void *segregated_memalign(size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return segregated_malloc(payload_size);
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST || boundary > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size), padded = size + boundary + heap.min_block;
    block_t *block = find_fit(padded);
    if (!block)
        block = extend_heap(padded);
    if (!block)
        return NULL;

    size_t room = block_size(block), lead = block_lead(block, boundary, heap.min_block);
    remove_free(block);
    if (lead > 0) {
        write_tags(block, lead, false);
        insert_free(block);
    }
    block = block_at(block, lead);
    trim(block, room - lead, size);
    return block_payload(block);
}

static size_t segregated_least_block(const allocator_config_t *config, size_t payload_size)
{
    return size_align(size_max(payload_size, MIN_PAYLOAD) + OVERHEAD, config->alignment);
}

static bool segregated_init(const allocator_config_t *config)
{
    size_t table_bytes = CLASSES * sizeof *heads;
    size_t first_payload = size_align(table_bytes + sizeof(tag_t), config->alignment);
    char *start = mem_sbrk((intptr_t)(first_payload - sizeof(tag_t)));
    if (start == MEM_SBRK_FAILED)
        return false;
    heads = memset(start, 0, table_bytes);
    filled = 0;
    unit_log2 = highest_bit(config->alignment);
    min_growth = size_align(MIN_GROWTH, config->alignment);
    heap.first = heap.end = block_of(start + first_payload);
    heap.end_tag = 0;
    heap.alignment = config->alignment;
    heap.min_block = segregated_least_block(config, 1);
    return true;
}

/* The rest of the file connects the design to mdriver. */

static const layout_t layout = {.footers = FOOTER_FREE, .listed = true};

static const char *check_class(unsigned own, size_t *listed)
{
    const char *complaint = list_check(heap, heads[own], listed);
    if (complaint)
        return complaint;
    if ((filled >> own & 1) != (heads[own] != NULL))
        return "the bitmap is wrong about whether a free list is empty";
    for (block_t *block = heads[own]; block; block = links(block)->next)
        if (class_of(block_size(block)) != own)
            return "a block is on the free list for another size";
    return NULL;
}

static const char *segregated_check(void)
{
    size_t free_blocks = 0, listed = 0;
    const char *complaint = tagged_check(heap, layout, &free_blocks);
    for (unsigned own = 0; own < CLASSES && !complaint; own++)
        complaint = check_class(own, &listed);
    if (complaint)
        return complaint;
    return listed == free_blocks ? NULL : "the free lists do not hold every free block";
}

static void segregated_walk(allocator_visit_t *visit, void *context)
{
    tagged_walk(heap, layout, visit, context);
}

static const allocator_t segregated = {
    .name = "segregated",
    .summary = "a free list for each class of sizes",
    .rank = 45,
    .init = segregated_init,
    .malloc = segregated_malloc,
    .free = segregated_free,
    .realloc = segregated_realloc,
    .memalign = segregated_memalign,
    .check = segregated_check,
    .walk = segregated_walk,
    .least_block = segregated_least_block,
};
ALLOCATOR_REGISTER(segregated)
