/* Binary buddy system: every block is a power of two in size, at a multiple of that size.
 *
 *   heap       | the lists' heads | 32 | 32 |   64   |       128       | ...
 *                                 ^ offset 0
 *   allocated  | size,1 | payload ...       |
 *   free       | size,0 | next | prev | ... |
 *
 * malloc halves a free block until it just fits. The two halves are buddies: their offsets differ
 * only in the bit of their size, so no footer is needed. free merges a block with its buddy for as
 * long as that is free and whole. There is a free list for each size.
 *
 * Both calls are logarithmic in the size of the heap. The price is padding: up to half a block.
 * The heap grows by what is needed rather than doubling, so a buddy may lie past the break.
 * Invariant: no two buddies are both free.
 */
#include "allocators/allocator.h"
#include "allocators/shared/bins.h"
#include "memlib.h"

#include <string.h>

#define MIN_BLOCK_LOG2 5 /* room for a header and two links */
#define LISTS (45u - MIN_BLOCK_LOG2 + 1)

static bins_t lists;
static block_t *first; /* at offset 0 */
static size_t extent;  /* the offset of the break */
static size_t min_block;

static unsigned list_for(size_t size)
{
    return highest_bit(size) - MIN_BLOCK_LOG2;
}

static size_t power_of_two_for(size_t payload_size, size_t least)
{
    return (size_t)2 << highest_bit(size_max(payload_size + sizeof(tag_t), least) - 1);
}

static size_t offset_of(const block_t *block)
{
    return block_distance(first, block);
}

/* The buddy of the `size` bytes at `offset`, if it is free and whole. */
static block_t *free_buddy(size_t offset, size_t size)
{
    if ((offset ^ size) >= extent)
        return NULL;
    block_t *buddy = block_at(first, offset ^ size);
    return block_is_free(buddy) && block_size(buddy) == size ? buddy : NULL;
}

static void deposit(block_t *block, size_t size)
{
    ASSERT(size >= min_block && offset_of(block) % size == 0);
    block->header = size;
    bins_insert(&lists, list_for(size), block);
}

static void withdraw(block_t *block)
{
    bins_remove(&lists, list_for(block_size(block)), block);
}

static void release(size_t offset, size_t size)
{
    for (block_t *buddy; (buddy = free_buddy(offset, size)) != NULL; size *= 2) {
        withdraw(buddy);
        offset &= ~size;
    }
    deposit(block_at(first, offset), size);
}

/* Allocates `size` of the `room` bytes at `block`, and frees the upper half for as long as it can.
 */
static void *halve_to(block_t *block, size_t room, size_t size)
{
    while (room > size) {
        room /= 2;
        deposit(block_at(block, room), room);
    }
    block->header = size | TAG_ALLOCATED;
    return block_payload(block);
}

/* Moves the break to the end of the first place where a block of `size` bytes can be free. */
static bool grow(size_t size)
{
    size_t start = extent & ~(size - 1), at = start;
    while (at < extent && block_is_free(block_at(first, at)))
        at += block_size(block_at(first, at));
    size_t end = start + (at < extent ? 2 * size : size);
    if (mem_sbrk((intptr_t)(end - extent)) == MEM_SBRK_FAILED)
        return false;
    while (extent < end) { /* in the largest pieces that their offsets allow */
        size_t piece = (size_t)1 << lowest_bit(extent | size);
        extent += piece;
        release(extent - piece, piece);
    }
    return true;
}

static void *buddy_malloc(size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = power_of_two_for(payload_size, min_block);
    if (!bins_first_from(&lists, list_for(size)) && !grow(size))
        return NULL;
    block_t *block = bins_first_from(&lists, list_for(size));
    withdraw(block);
    return halve_to(block, block_size(block), size);
}

static void buddy_free(void *payload)
{
    if (!payload)
        return;
    block_t *block = block_of(payload);
    ASSERT(offset_of(block) < extent && !block_is_free(block));
    release(offset_of(block), block_size(block));
}

/* A block can double where it is while it is the lower half, and the upper half is free or lies
 * past the break. False if that does not reach `size`. */
static bool double_to(block_t *block, size_t size)
{
    size_t offset = offset_of(block), room = block_size(block);
    if (offset % size != 0)
        return false;
    while (room < size && free_buddy(offset, room))
        room *= 2;
    if (room < size) {
        if (offset + room < extent || bins_first_from(&lists, list_for(size)) ||
            mem_sbrk((intptr_t)(size - room)) == MEM_SBRK_FAILED)
            return false;
        extent += size - room;
    }
    for (size_t half = block_size(block); half < room; half *= 2)
        withdraw(block_at(block, half));
    block->header = size | TAG_ALLOCATED;
    return true;
}

static void *buddy_realloc(void *payload, size_t payload_size)
{
    if (payload_size == 0)
        buddy_free(payload);
    if (!payload || payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return buddy_malloc(payload_size);

    block_t *block = block_of(payload);
    size_t size = power_of_two_for(payload_size, min_block);
    if (size <= block_size(block))
        return halve_to(block, block_size(block), size);
    if (double_to(block, size))
        return payload;
    void *moved = buddy_malloc(payload_size);
    if (moved) {
        memcpy(moved, payload, block_size(block) - sizeof(tag_t));
        buddy_free(payload);
    }
    return moved;
}

static size_t buddy_least_block(const allocator_config_t *config, size_t size)
{
    return power_of_two_for(size, size_max(config->alignment, 1 << MIN_BLOCK_LOG2));
}

static bool buddy_init(const allocator_config_t *config)
{
    size_t table_bytes = LISTS * sizeof(block_t *);
    size_t lead = size_align(table_bytes + sizeof(tag_t), config->alignment) - sizeof(tag_t);
    void *start = mem_sbrk((intptr_t)lead);
    if (start == MEM_SBRK_FAILED)
        return false;
    lists = (bins_t){.heads = memset(start, 0, table_bytes)};
    first = block_at(start, lead);
    extent = 0;
    min_block = buddy_least_block(config, 1);
    return true;
}

static const char *buddy_check(void)
{
    if ((char *)first + extent != (char *)mem_heap_hi() + 1)
        return "the last block does not end at the break";
    size_t free_blocks = 0;
    for (block_t *block = first; offset_of(block) < extent; block = block_right(block)) {
        size_t size = block_size(block), offset = offset_of(block);
        if (size < min_block || (size & (size - 1)) != 0)
            return "a header holds an impossible size";
        if (offset % size != 0)
            return "a block is not at a multiple of its size";
        if (size > extent - offset)
            return "a block runs past the break";
        if (block_is_free(block) && free_buddy(offset, size))
            return "two buddies are both free";
        free_blocks += block_is_free(block);
    }
    heap_t heap = {.first = first,
                   .end = block_at(first, extent),
                   .alignment = min_block,
                   .min_block = min_block};
    return bins_check(heap, &lists, LISTS, free_blocks, list_for);
}

static void buddy_walk(allocator_visit_t *visit, void *context)
{
    for (block_t *block = first; offset_of(block) < extent; block = block_right(block)) {
        allocator_block_t seen = {.start = block,
                                  .size = block_size(block),
                                  .payload = block_payload(block),
                                  .capacity = block_size(block) - sizeof(tag_t),
                                  .allocated = !block_is_free(block),
                                  .next_free = block_is_free(block) ? links(block)->next : NULL,
                                  .listed = block_is_free(block)};
        visit(&seen, context);
    }
}

static const allocator_t buddy = {
    .name = "buddy",
    .summary = "halves blocks to a power of two, and merges the halves again",
    .rank = 55,
    .init = buddy_init,
    .malloc = buddy_malloc,
    .free = buddy_free,
    .realloc = buddy_realloc,
    .check = buddy_check,
    .walk = buddy_walk,
    .least_block = buddy_least_block,
};
ALLOCATOR_REGISTER(buddy)
