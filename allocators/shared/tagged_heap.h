/* A heap of tagged blocks at work: growing, splitting, coalescing and resizing. tags.h draws it.
 *
 * Designs differ in their index: how they find a free block. A design includes this file and
 * defines the index functions below, so it pays no indirect call.
 *
 * Invariants: the blocks tile the heap; between calls, the index holds exactly the free blocks;
 * under coalesce=both, no two free blocks are neighbours.
 */
#ifndef MDRIVER_TAGGED_HEAP_H
#define MDRIVER_TAGGED_HEAP_H

#include "allocators/allocator.h"
#include "allocators/shared/tags.h"

#include <string.h>

/* A free block of at least `size` bytes, left in the index, or NULL. */
static inline block_t *index_find(size_t size);
static inline void index_insert(block_t *block);
static inline void index_remove(block_t *block);
/* Inserts what is left of the block that was removed last, which may take that one's place. */
static inline void index_put_back(block_t *rest);
/* `block` has swallowed a neighbour: a pointer to its inside no longer points to a block. */
static inline void index_merged(block_t *block);
/* For the walker: a free block's link to the next on its list, or NULL if there are no lists. */
static inline block_t **index_next(block_t *block);
/* Like allocator_t.check, given that the tags are sound and it should hold `free_blocks`. */
static inline const char *index_check(size_t free_blocks);

/* The index keeps `link_bytes` in each free block, and a table of `table_bytes`, zeroed here, at
 * the start of the heap. */
static inline bool heap_init(policy_t policy, size_t alignment, size_t link_bytes,
                             size_t table_bytes, size_t min_growth)
{
    size_t first_payload = size_align(table_bytes + policy.tag, alignment);
    char *start = mem_sbrk((intptr_t)(first_payload - policy.tag));
    if (start == MEM_SBRK_FAILED)
        return false;
    memset(start, 0, table_bytes);
    memset(&heap, 0, sizeof heap);
    heap.first = heap.end = block_of(start + first_payload);
    heap.alignment = alignment;
    heap.min_block = heap.min_rest = least_block(policy, alignment, link_bytes, 1);
    heap.min_growth = size_align(min_growth, alignment);
    return true;
}

/* Takes a free block out of the index, and returns its size. */
SPECIALIZED size_t heap_withdraw(policy_t policy, block_t *block)
{
    size_t size = block_size(block);
    if (is_indexed(policy, size))
        index_remove(block);
    return size;
}

/* Makes one free block of `size` bytes, none of which are in the index. */
SPECIALIZED block_t *heap_deposit(policy_t policy, block_t *block, size_t size)
{
    block_write(policy, block, size, false);
    index_merged(block);
    if (is_indexed(policy, size))
        index_insert(block);
    return block;
}

/* Frees `block`, which is not in the index, and merges it as the policy says. */
SPECIALIZED block_t *heap_release(policy_t policy, block_t *block)
{
    size_t size = block_size(block);
    block_t *left = policy.coalesce == COALESCE_BOTH ? heap_free_left(policy, block) : NULL;
    block_t *right = policy.coalesce <= COALESCE_RIGHT ? heap_free_right(block) : NULL;
    if (right)
        size += heap_withdraw(policy, right);
    if (left) {
        size += heap_withdraw(policy, left);
        block = left;
    }
    if (policy.coalesce == COALESCE_DEFERRED)
        heap.unmerged = true;
    return heap_deposit(policy, block, size);
}

/* Where the run of free blocks on the right of `block` ends, or first makes it `enough` bytes. */
static inline block_t *heap_reach(block_t *block, size_t enough)
{
    block_t *end = block_right(block);
    while (block_distance(block, end) < enough && end != heap.end && block_is_free(end))
        end = block_right(end);
    return end;
}

/* Takes the free blocks from `block` up to `end` out of the index. */
SPECIALIZED void heap_withdraw_run(policy_t policy, block_t *block, const block_t *end)
{
    while (block != end)
        block = block_at(block, heap_withdraw(policy, block));
}

/* Deferred coalescing: one walk that merges every run of free blocks. */
static inline void heap_merge_all(policy_t policy)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        if (block_is_free(block) && heap_free_right(block)) {
            block_t *end = heap_reach(block, SIZE_MAX);
            heap_withdraw_run(policy, block, end);
            heap_deposit(policy, block, block_distance(block, end));
        }
    }
    heap.unmerged = false;
}

/* Moves the break by `wish` bytes or the least growth; close to the limit, by just `need`. */
static inline bool heap_extend(size_t wish, size_t need)
{
    size_t growth = size_max(wish, heap.min_growth);
    if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED) {
        growth = need;
        if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED)
            return false;
    }
    heap.end->header = heap.end_tag;
    heap.end = block_at(heap.end, growth);
    return true;
}

/* Grows the heap so that it ends in a free block of at least `size` bytes, and returns that. */
SPECIALIZED block_t *heap_grow(policy_t policy, size_t size)
{
    block_t *last = policy.coalesce != COALESCE_NONE ? heap_free_left(policy, heap.end) : NULL;
    block_t *block = last ? last : heap.end;
    size_t have = block_distance(block, heap.end);
    if (have >= size) /* an index need not find every fit */
        return last;
    if (!heap_extend(policy.thrifty ? size - have : size, size - have))
        return NULL;
    if (last)
        heap_withdraw(policy, last);
    return heap_deposit(policy, block, block_distance(block, heap.end));
}

/* Takes a free block of at least `size` bytes out of the index. */
SPECIALIZED block_t *heap_take(policy_t policy, size_t size)
{
    block_t *block = index_find(size);
    if (!block && policy.coalesce == COALESCE_DEFERRED && heap.unmerged) {
        heap_merge_all(policy);
        block = index_find(size);
    }
    if (!block)
        block = heap_grow(policy, size);
    if (block)
        index_remove(block);
    return block;
}

/* Allocates `size` of the `room` bytes at `block`, none of which are in the index, and returns how
 * many are left over for a block of their own: 0 if they are too few to be worth it. */
SPECIALIZED size_t heap_split(policy_t policy, block_t *block, size_t room, size_t size)
{
    size_t rest = room - size < heap.min_rest ? 0 : room - size;
    block_write(policy, block, room - rest, true);
    return rest;
}

/* The same, and frees what is left over. */
SPECIALIZED void *heap_trim(policy_t policy, block_t *block, size_t room, size_t size)
{
    size_t rest = heap_split(policy, block, room, size);
    index_merged(block);
    if (rest > 0) {
        block_right(block)->header = rest;
        heap_release(policy, block_right(block));
    }
    return block_payload(block);
}

SPECIALIZED void *heap_malloc(policy_t policy, size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = heap_block_size(policy, payload_size);
    block_t *block = heap_take(policy, size);
    if (!block)
        return NULL;
    size_t rest = heap_split(policy, block, block_size(block), size);
    if (rest > 0) { /* it has no neighbour to merge with that the whole block had not */
        block_write(policy, block_at(block, size), rest, false);
        if (is_indexed(policy, rest))
            index_put_back(block_at(block, size));
    }
    return block_payload(block);
}

SPECIALIZED void heap_free(policy_t policy, void *payload)
{
    if (payload)
        heap_release(policy, block_of(payload));
}

/* Resizes a block where it is, into its free right neighbours if need be. False if it cannot. */
SPECIALIZED bool heap_resize(policy_t policy, block_t *block, size_t size)
{
    block_t *end = heap_reach(block, size);
    size_t room = block_distance(block, end);
    if (room < size) {
        /* The last block can grow with the heap, but a hole that fits is cheaper. */
        if (!policy.thrifty || end != heap.end || index_find(size) ||
            !heap_extend(size - room, size - room))
            return false;
        room = block_distance(block, heap.end);
    }
    heap_withdraw_run(policy, block_right(block), end);
    heap_trim(policy, block, room, size);
    return true;
}

SPECIALIZED void *heap_realloc(policy_t policy, void *payload, size_t payload_size)
{
    if (payload_size == 0) {
        heap_free(policy, payload);
        return NULL;
    }
    if (payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    if (payload && !policy.always_move &&
        heap_resize(policy, block_of(payload), heap_block_size(policy, payload_size)))
        return payload;

    void *moved = heap_malloc(policy, payload_size);
    if (moved && payload) {
        memcpy(moved, payload, size_min(payload_size, block_capacity(policy, block_of(payload))));
        heap_release(policy, block_of(payload));
    }
    return moved;
}

/* Takes a block with room to spare, and frees what comes before the aligned payload. */
SPECIALIZED void *heap_memalign(policy_t policy, size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return heap_malloc(policy, payload_size);
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST || boundary > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = heap_block_size(policy, payload_size);
    block_t *block = heap_take(policy, size + boundary + heap.min_block);
    if (!block)
        return NULL;

    size_t room = block_size(block), lead = -(uintptr_t)block_payload(block) & (boundary - 1);
    while (lead > 0 && lead < heap.min_block)
        lead += boundary;
    if (lead > 0)
        heap_deposit(policy, block, lead);
    return heap_trim(policy, block_at(block, lead), room - lead, size);
}

static inline const char *heap_check(policy_t policy)
{
    size_t free_blocks = 0;
    const char *complaint = tags_check(policy, &free_blocks);
    return complaint ? complaint : index_check(free_blocks);
}

/* A block as a walker reports it. */
static inline allocator_block_t heap_describe(policy_t policy, block_t *block)
{
    bool indexed = block_is_free(block) && is_indexed(policy, block_size(block));
    block_t **next = indexed ? index_next(block) : NULL;
    return (allocator_block_t){.start = block_start(policy, block),
                               .size = block_size(block),
                               .payload = block_payload(block),
                               .capacity = block_capacity(policy, block),
                               .allocated = !block_is_free(block),
                               .next_free = next && *next ? block_start(policy, *next) : NULL,
                               .listed = next != NULL};
}

static inline void heap_walk(policy_t policy, allocator_visit_t *visit, void *context)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        allocator_block_t seen = heap_describe(policy, block);
        visit(&seen, context);
    }
}

#endif
