/* A heap of boundary-tagged blocks: growing, splitting, coalescing and resizing.
 *
 *   | padding | block | block | ... | block |      the padding aligns the first payload
 *             ^ heap.first                  ^ heap.end, the break
 *
 * Designs differ in their index: how they find a free block. A design includes this file and
 * defines the five index functions below. Everything here is static, so that each design has a
 * heap of its own and pays no indirect call.
 *
 * Invariants: the blocks tile the heap; no two free blocks are neighbours; between calls, the
 * index holds exactly the free blocks.
 */
#ifndef MDRIVER_TAGGED_HEAP_H
#define MDRIVER_TAGGED_HEAP_H

#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "memlib.h"

#include <string.h>

/* A free block of at least `size` bytes, left in the index, or NULL. */
static block_t *index_find(size_t size);
static void index_insert(block_t *block);
static void index_remove(block_t *block);
/* `block` has swallowed a neighbour: a pointer to its inside no longer points to a block. */
static void index_merged(block_t *block);
/* Like allocator_t.check, given that the blocks are sound and `free_blocks` of them are free. */
static const char *index_check(size_t free_blocks);

#define HEAP_LEAST_GROWTH ((size_t)4096)
/* No heap is this large, and sums of a few such sizes cannot overflow. */
#define HEAP_MAX_REQUEST (SIZE_MAX / 8)

static struct {
    block_t *first;
    block_t *end;
    size_t alignment;
    size_t min_block;
} heap;

static inline size_t heap_align(size_t size)
{
    return (size + heap.alignment - 1) & ~(heap.alignment - 1);
}

/* The size of the block that holds `payload_size` bytes. */
static inline size_t heap_block_size(size_t payload_size)
{
    size_t size = heap_align(payload_size + BLOCK_OVERHEAD);
    return size < heap.min_block ? heap.min_block : size;
}

/* `index_bytes` is what the index keeps in the payload of a free block. */
static inline bool heap_init(const allocator_config_t *config, size_t index_bytes)
{
    heap.alignment = config->alignment;
    heap.min_block = heap_align(BLOCK_OVERHEAD + (index_bytes ? index_bytes : 1));
    if (mem_sbrk((intptr_t)(heap.alignment - sizeof(tag_t))) == MEM_SBRK_FAILED)
        return false;
    heap.first = heap.end = mem_sbrk(0);
    return true;
}

static inline block_t *heap_free_left(block_t *block)
{
    bool is_free = block != heap.first && !(block_left_tag(block) & TAG_ALLOCATED);
    return is_free ? block_left(block) : NULL;
}

static inline block_t *heap_free_right(block_t *block)
{
    block_t *right = block_right(block);
    return right != heap.end && block_is_free(right) ? right : NULL;
}

/* Frees `block`, which is not in the index, and merges it with its free neighbours. */
static inline block_t *heap_release(block_t *block)
{
    size_t size = block_size(block);
    block_t *left = heap_free_left(block);
    block_t *right = heap_free_right(block);
    if (right) {
        index_remove(right);
        size += block_size(right);
    }
    if (left) {
        index_remove(left);
        size += block_size(left);
        block = left;
    }
    block_write(block, size, false);
    index_merged(block);
    index_insert(block);
    return block;
}

/* Allocates the first `size` bytes of `block`, which is not in the index, and frees the rest if
 * that is enough for a block. */
static inline void *heap_carve(block_t *block, size_t size)
{
    size_t rest = block_size(block) - size;
    if (rest < heap.min_block) {
        block_write(block, size + rest, true);
    } else {
        block_write(block, size, true);
        block_right(block)->header = rest;
        heap_release(block_right(block));
    }
    return block_payload(block);
}

/* Grows the heap so that it ends in a free block of at least `size` bytes, and returns that. */
static inline block_t *heap_grow(size_t size)
{
    size_t growth = size > HEAP_LEAST_GROWTH ? size : HEAP_LEAST_GROWTH;
    if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED) {
        /* Close to the limit, ask for only what is missing. */
        block_t *last = heap_free_left(heap.end);
        if (last && block_size(last) >= size)
            return last;
        growth = size - (last ? block_size(last) : 0);
        if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED)
            return NULL;
    }
    block_t *block = heap.end;
    heap.end = block_at(block, growth);
    block->header = growth;
    return heap_release(block);
}

/* Takes a free block of at least `size` bytes out of the index. */
static inline block_t *heap_take(size_t size)
{
    block_t *block = index_find(size);
    if (!block)
        block = heap_grow(size);
    if (block)
        index_remove(block);
    return block;
}

static inline void *heap_malloc(size_t payload_size)
{
    if (payload_size == 0 || payload_size > HEAP_MAX_REQUEST)
        return NULL;
    size_t size = heap_block_size(payload_size);
    block_t *block = heap_take(size);
    return block ? heap_carve(block, size) : NULL;
}

static inline void heap_free(void *payload)
{
    if (payload)
        heap_release(block_of(payload));
}

static inline void *heap_realloc(void *payload, size_t payload_size)
{
    if (!payload)
        return heap_malloc(payload_size);
    if (payload_size == 0) {
        heap_free(payload);
        return NULL;
    }
    if (payload_size > HEAP_MAX_REQUEST)
        return NULL;

    block_t *block = block_of(payload);
    size_t size = heap_block_size(payload_size);
    block_t *right = heap_free_right(block);
    if (block_size(block) < size && right && block_size(block) + block_size(right) >= size) {
        index_remove(right);
        block_write(block, block_size(block) + block_size(right), true);
        index_merged(block);
    }
    if (block_size(block) >= size)
        return heap_carve(block, size);

    void *moved = heap_malloc(payload_size);
    if (moved) {
        memcpy(moved, payload, block_size(block) - BLOCK_OVERHEAD);
        heap_release(block);
    }
    return moved;
}

/* Takes a block with room to spare, and frees what comes before the aligned payload. */
static inline void *heap_memalign(size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return heap_malloc(payload_size);
    if (payload_size == 0 || payload_size > HEAP_MAX_REQUEST || boundary > HEAP_MAX_REQUEST)
        return NULL;
    size_t size = heap_block_size(payload_size);
    block_t *block = heap_take(size + boundary + heap.min_block);
    if (!block)
        return NULL;

    size_t lead = -(uintptr_t)block_payload(block) & (boundary - 1);
    while (lead > 0 && lead < heap.min_block)
        lead += boundary;
    block_t *aligned = block_at(block, lead);
    if (lead > 0) {
        block_write(aligned, block_size(block) - lead, true);
        block->header = lead;
        heap_release(block);
    }
    return heap_carve(aligned, size);
}

/* Whether a block could start at `block`. For checkers, before they follow a pointer. */
static inline bool heap_could_hold(block_t *block)
{
    uintptr_t address = (uintptr_t)block;
    return address >= (uintptr_t)heap.first && address < (uintptr_t)heap.end &&
           (uintptr_t)heap.end - address >= heap.min_block &&
           (address + sizeof(tag_t)) % heap.alignment == 0;
}

static inline const char *heap_check(void)
{
    if ((char *)heap.end != (char *)mem_heap_hi() + 1)
        return "the last block does not end at the break";
    size_t free_blocks = 0;
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        size_t size = block_size(block);
        if (size < heap.min_block || size % heap.alignment != 0)
            return "a header holds an impossible size";
        if (size > (uintptr_t)heap.end - (uintptr_t)block)
            return "a block runs past the break";
        if (*block_footer(block) != block->header)
            return "a footer differs from its header";
        if (block_is_free(block) && heap_free_left(block))
            return "two free blocks are neighbours";
        free_blocks += block_is_free(block);
    }
    return index_check(free_blocks);
}

static inline void heap_walk(allocator_visit_t *visit, void *context)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        allocator_block_t seen = {.start = block,
                                  .size = block_size(block),
                                  .payload = block_payload(block),
                                  .capacity = block_size(block) - BLOCK_OVERHEAD,
                                  .allocated = !block_is_free(block)};
        visit(&seen, context);
    }
}

/* The fields of allocator_t that every design on this heap fills in alike. */
#define HEAP_ENTRY_POINTS                                                                          \
    .malloc = heap_malloc, .free = heap_free, .realloc = heap_realloc, .memalign = heap_memalign,  \
    .check = heap_check, .walk = heap_walk

#endif
