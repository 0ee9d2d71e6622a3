/* The heap under tree, tlsf and mark-sweep, whose lesson is their index: how a free block is found.
 *
 *   allocated  | size,f,1 | payload ...                 |      f: the left neighbour is free
 *   free       | size,f,0 | two pointers | ... | size,0 |
 *
 * It works as segregated.c does: a freed block merges at once, and the heap grows by little more
 * than is missing. A design includes this file and defines the four index functions below, so it
 * pays no indirect call. Everything here is static, so each design has a heap of its own.
 *
 * Invariants: between calls, the index holds exactly the free blocks; no two are neighbours.
 */
#ifndef MDRIVER_LEAN_HEAP_H
#define MDRIVER_LEAN_HEAP_H

#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "allocators/shared/tagged_inspect.h"
#include "memlib.h"

#include <string.h>

/* A design that defines this first as true has a footer on every block, and no flag f. */
#ifndef LEAN_ALL_FOOTERS
#define LEAN_ALL_FOOTERS false
#endif

#define LEAN_OVERHEAD (LEAN_ALL_FOOTERS ? 2 * sizeof(tag_t) : sizeof(tag_t))
#define LEAN_LINK_BYTES (2 * sizeof(block_t *))
#define LEAN_MIN_GROWTH 512

/* A free block of at least `size` bytes, left in the index, or NULL. It may overlook one. */
static inline block_t *index_find(size_t size);
static inline void index_insert(block_t *block);
static inline void index_remove(block_t *block);
/* Like allocator_t.check, given that the tags are sound and it should hold `free_blocks`. */
static inline const char *index_check(size_t free_blocks);

static heap_t heap;
static size_t min_growth;

static const layout_t lean_layout = {.footers = LEAN_ALL_FOOTERS ? FOOTER_ALL : FOOTER_FREE,
                                     .listed = true};

static inline size_t block_size_for(size_t payload_size)
{
    return size_max(size_align(payload_size + LEAN_OVERHEAD, heap.alignment), heap.min_block);
}

static inline size_t block_capacity(const block_t *block)
{
    ASSERT(!block_is_free(block));
    return block_size(block) - LEAN_OVERHEAD;
}

static inline block_t *allocated_block(void *payload)
{
    block_t *block = block_of(payload);
    ASSERT(heap_could_hold(heap, block));
    ASSERT(!block_is_free(block));
    return block;
}

static inline tag_t *header_at(block_t *block_or_end)
{
    return block_or_end == heap.end ? &heap.end_tag : &block_or_end->header;
}

/* A block's flag f is set by writing its left neighbour, so write blocks from left to right. */
ALWAYS_INLINE void write_tags(block_t *block, size_t size, bool allocated)
{
    ASSERT(size % heap.alignment == 0 && size <= block_distance(block, heap.end));
    block_t *right = block_at(block, size);
    if (LEAN_ALL_FOOTERS) {
        block->header = size | (allocated ? TAG_ALLOCATED : 0);
        ((tag_t *)right)[-1] = block->header;
    } else if (allocated) {
        block->header = size | (block->header & TAG_LEFT_FREE) | TAG_ALLOCATED;
        *header_at(right) &= ~TAG_LEFT_FREE;
    } else {
        block->header = size | (block->header & TAG_LEFT_FREE);
        ((tag_t *)right)[-1] = block->header;
        *header_at(right) |= TAG_LEFT_FREE;
    }
}

/* A neighbour if there is one and it is free, or else NULL. */
ALWAYS_INLINE block_t *free_left(block_t *block)
{
    if (!LEAN_ALL_FOOTERS)
        return *header_at(block) & TAG_LEFT_FREE ? block_left(block) : NULL;
    if (block == heap.first || block_left_footer(block) & TAG_ALLOCATED)
        return NULL;
    return block_left(block);
}

static inline block_t *free_right(block_t *block)
{
    block_t *right = block_right(block);
    return right != heap.end && block_is_free(right) ? right : NULL;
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
    size_t have = block_distance(block, heap.end);
    if (have >= size) /* the index overlooked it */
        return last;
    if (!move_break(size - have))
        return NULL;
    if (last)
        index_remove(last);
    write_tags(block, block_distance(block, heap.end), false);
    index_insert(block);
    return block;
}

/* Frees `block`, which needs only its header, and merges it with whichever neighbours are free.
 * Returns the merged block. */
ALWAYS_INLINE block_t *coalesce(block_t *block)
{
    size_t size = block_size(block);
    block_t *left = free_left(block), *right = free_right(block);
    if (right) {
        size += block_size(right);
        index_remove(right);
    }
    if (left) {
        size += block_size(left);
        index_remove(left);
        block = left;
    }
    write_tags(block, size, false);
    index_insert(block);
    return block;
}

/* Takes a free block of at least `size` bytes out of the index. NULL if the heap is full. */
ALWAYS_INLINE block_t *take_fit(size_t size)
{
    block_t *block = index_find(size);
    if (!block)
        block = extend_heap(size);
    if (block) {
        ASSERT(block_is_free(block) && block_size(block) >= size);
        index_remove(block);
    }
    return block;
}

/* Allocates `size` of the `room` bytes at `block`, none of which are in the index, and returns how
 * many are left over for a block of their own: 0 if they are too few. */
ALWAYS_INLINE size_t split(block_t *block, size_t room, size_t size)
{
    ASSERT(size <= room);
    size_t rest = room - size < heap.min_block ? 0 : room - size;
    write_tags(block, room - rest, true);
    return rest;
}

/* The same, and frees what is left over. */
ALWAYS_INLINE void trim(block_t *block, size_t room, size_t size)
{
    size_t rest = split(block, room, size);
    if (rest > 0) {
        block_right(block)->header = rest;
        coalesce(block_right(block));
    }
}

ALWAYS_INLINE void *allocate_block(size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size);
    block_t *block = take_fit(size);
    if (!block)
        return NULL;
    size_t rest = split(block, block_size(block), size);
    if (rest > 0) { /* the whole block had no free neighbour, so neither has this */
        write_tags(block_at(block, size), rest, false);
        index_insert(block_at(block, size));
    }
    return block_payload(block);
}

static inline void *lean_malloc(size_t payload_size)
{
    return allocate_block(payload_size);
}

static inline void lean_free(void *payload)
{
    if (payload)
        coalesce(allocated_block(payload));
}

/* Shrinks a block, or grows it into a free right neighbour and past the break. False if there is
 * no room. */
ALWAYS_INLINE bool resize_in_place(block_t *block, size_t size)
{
    block_t *right = block_size(block) < size ? free_right(block) : NULL;
    block_t *end = block_right(right ? right : block);
    if (block_distance(block, end) < size) {
        /* The last block can grow with the heap, but a hole that fits is cheaper. */
        if (end != heap.end || index_find(size))
            return false;
        if (!move_break(size - block_distance(block, end)))
            return false;
        end = heap.end;
    }
    if (right)
        index_remove(right);
    trim(block, block_distance(block, end), size);
    return true;
}

static inline void *lean_realloc(void *payload, size_t payload_size)
{
    if (!payload)
        return lean_malloc(payload_size);
    if (payload_size == 0) {
        lean_free(payload);
        return NULL;
    }
    if (payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    block_t *block = allocated_block(payload);
    if (resize_in_place(block, block_size_for(payload_size)))
        return payload;

    void *moved = allocate_block(payload_size);
    if (moved) {
        memcpy(moved, payload, block_capacity(block));
        coalesce(block);
    }
    return moved;
}

/* Takes a block with room to spare, and frees what comes before the aligned payload. */
static inline void *lean_memalign(size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return allocate_block(payload_size);
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST || boundary > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size);
    block_t *block = take_fit(size + boundary + heap.min_block);
    if (!block)
        return NULL;

    size_t room = block_size(block), lead = block_lead(block, boundary, heap.min_block);
    if (lead > 0) {
        write_tags(block, lead, false);
        index_insert(block);
    }
    block = block_at(block, lead);
    trim(block, room - lead, size);
    return block_payload(block);
}

static inline size_t lean_least_block(const allocator_config_t *config, size_t payload_size)
{
    size_t when_free = 2 * sizeof(tag_t) + LEAN_LINK_BYTES;
    return size_align(size_max(payload_size + LEAN_OVERHEAD, when_free), config->alignment);
}

/* The design's table of `table_bytes`, zeroed here, is at mem_heap_lo(). */
static inline bool lean_init(const allocator_config_t *config, size_t table_bytes)
{
    size_t first_payload = size_align(table_bytes + sizeof(tag_t), config->alignment);
    char *start = mem_sbrk((intptr_t)(first_payload - sizeof(tag_t)));
    if (start == MEM_SBRK_FAILED)
        return false;
    memset(start, 0, table_bytes);
    heap.first = heap.end = block_of(start + first_payload);
    heap.end_tag = 0;
    heap.alignment = config->alignment;
    heap.min_block = lean_least_block(config, 1);
    min_growth = size_align(LEAN_MIN_GROWTH, config->alignment);
    return true;
}

static inline const char *lean_check(void)
{
    size_t free_blocks = 0;
    const char *complaint = tagged_check(heap, lean_layout, &free_blocks);
    return complaint ? complaint : index_check(free_blocks);
}

#endif
