/* The layout of a heap of tagged blocks, and the policies that it can be run under.
 *
 *   | table | padding | block | block | ... | block |     the padding aligns the first payload
 *                     ^ heap.first                  ^ heap.end, the break
 *
 * A footer repeats the header at the block's far end, and so leads from a block to its left
 * neighbour. Only a free neighbour is of interest, so an allocated block can do without.
 *
 *   footer=all   | size,1 | payload ... | size,1 |     | size,0 | ... | size,0 |
 *   footer=free  | size,f,1 | payload ...        |     | size,f,0 | ... | size,0 |
 *   footer=none  | size,1 | payload ...          |     | size,0 | ...          |
 *
 * A 16-byte tag is 8 unused bytes and then the word. A block_t always points to the word.
 *
 * Everything here is static, so that each design has a heap of its own.
 */
#ifndef MDRIVER_TAGS_H
#define MDRIVER_TAGS_H

#include "allocators/shared/block.h"
#include "memlib.h"

enum { FOOTER_ALL, FOOTER_FREE, FOOTER_NONE };
enum { COALESCE_BOTH, COALESCE_RIGHT, COALESCE_DEFERRED, COALESCE_NONE };

typedef struct {
    uint8_t tag; /* bytes in a header or footer */
    uint8_t footer;
    uint8_t coalesce;
    bool always_move; /* realloc never stays in place */
    bool slivers;     /* a free block may be as small as a header; such a one is in no index */
    bool thrifty;     /* the heap grows by what its last block lacks, not by a whole block */
} policy_t;

/* For functions that take a policy. Where it is a constant, the compiler drops every test of it,
 * so a policy costs nothing to those who do not choose it. */
#define SPECIALIZED static inline __attribute__((always_inline))

static struct {
    block_t *first;
    block_t *end;
    tag_t end_tag; /* stands in for a header at the end, to hold TAG_LEFT_FREE */
    size_t alignment;
    size_t min_block;
    size_t min_rest; /* the least that is split off a block */
    size_t min_growth;
    bool unmerged; /* a block has been freed since the last deferred coalescing */
} heap;

SPECIALIZED bool has_footer(policy_t policy, bool allocated)
{
    return policy.footer == FOOTER_ALL || (policy.footer == FOOTER_FREE && !allocated);
}

SPECIALIZED size_t tag_bytes(policy_t policy, bool allocated)
{
    return (size_t)policy.tag * (has_footer(policy, allocated) ? 2 : 1);
}

/* The smallest block for a payload. Once free, it must have room for the index's `link_bytes`. */
SPECIALIZED size_t least_block(policy_t policy, size_t alignment, size_t link_bytes, size_t payload)
{
    size_t in_use = tag_bytes(policy, true) + size_max(payload, policy.tag);
    return size_align(size_max(in_use, tag_bytes(policy, false) + link_bytes), alignment);
}

/* The same for the heap at hand, and quicker. */
SPECIALIZED size_t heap_block_size(policy_t policy, size_t payload)
{
    return size_max(size_align(payload + tag_bytes(policy, true), heap.alignment), heap.min_block);
}

SPECIALIZED size_t block_capacity(policy_t policy, const block_t *block)
{
    size_t tags = tag_bytes(policy, !block_is_free(block));
    return size_max(block_size(block), tags) - tags;
}

/* Where the block's bytes begin. */
SPECIALIZED char *block_start(policy_t policy, block_t *block)
{
    return (char *)block_payload(block) - policy.tag;
}

/* In a block that is only a header, this is the header. */
SPECIALIZED tag_t *block_footer(policy_t policy, block_t *block)
{
    return (tag_t *)block_right(block) - policy.tag / sizeof(tag_t);
}

static inline tag_t *heap_header(block_t *block_or_end)
{
    return block_or_end == heap.end ? &heap.end_tag : &block_or_end->header;
}

/* Under footer=free, a block's flag is set by writing its left neighbour: write left to right. */
SPECIALIZED void block_write(policy_t policy, block_t *block, size_t size, bool allocated)
{
    tag_t kept = policy.footer == FOOTER_FREE ? block->header & TAG_LEFT_FREE : 0;
    block->header = size | kept | (allocated ? TAG_ALLOCATED : 0);
    if (has_footer(policy, allocated))
        *((tag_t *)block_at(block, size) - policy.tag / sizeof(tag_t)) = block->header;
    if (policy.footer == FOOTER_FREE) {
        tag_t *next = heap_header(block_at(block, size));
        *next = allocated ? *next & ~TAG_LEFT_FREE : *next | TAG_LEFT_FREE;
    }
}

/* The left neighbour of a block or of heap.end, if that is free and can be found. */
SPECIALIZED block_t *heap_free_left(policy_t policy, block_t *block)
{
    if (policy.footer == FOOTER_NONE || (policy.footer == FOOTER_ALL && block == heap.first))
        return NULL;
    const tag_t *footer = (tag_t *)block - policy.tag / sizeof(tag_t);
    bool is_free = policy.footer == FOOTER_ALL ? !(*footer & TAG_ALLOCATED)
                                               : *heap_header(block) & TAG_LEFT_FREE;
    return is_free ? (void *)((char *)block - tag_size(*footer)) : NULL;
}

static inline block_t *heap_free_right(block_t *block)
{
    block_t *right = block_right(block);
    return right != heap.end && block_is_free(right) ? right : NULL;
}

/* Whether a free block of this size is in the index. */
SPECIALIZED bool is_indexed(policy_t policy, size_t size)
{
    return !policy.slivers || size >= heap.min_block;
}

/* Whether `block` could be a free one in the index. For checkers, before they follow a pointer. */
static inline bool heap_could_hold(const block_t *block)
{
    uintptr_t address = (uintptr_t)block;
    return address >= (uintptr_t)heap.first && address < (uintptr_t)heap.end &&
           block_distance(block, heap.end) >= heap.min_block &&
           (address + sizeof(tag_t)) % heap.alignment == 0;
}

/* Like allocator_t.check, for the tags alone. Counts the blocks that the index should hold. */
static inline const char *tags_check(policy_t policy, size_t *indexed)
{
    if (block_start(policy, heap.end) != (char *)mem_heap_hi() + 1)
        return "the last block does not end at the break";
    bool left_free = false;
    for (block_t *block = heap.first;; block = block_right(block)) {
        if (policy.footer == FOOTER_FREE && left_free != !!(*heap_header(block) & TAG_LEFT_FREE))
            return "a header is wrong about whether its left neighbour is free";
        if (block == heap.end)
            return NULL;
        size_t size = block_size(block);
        bool is_free = block_is_free(block);
        if (size < (is_free && policy.slivers ? policy.tag : heap.min_block) ||
            size % heap.alignment != 0)
            return "a header holds an impossible size";
        if (size > block_distance(block, heap.end))
            return "a block runs past the break";
        if (has_footer(policy, !is_free) &&
            (*block_footer(policy, block) ^ block->header) & ~TAG_LEFT_FREE)
            return "a footer differs from its header";
        if (is_free && left_free && policy.coalesce == COALESCE_BOTH)
            return "two free blocks are neighbours";
        *indexed += is_free && is_indexed(policy, size);
        left_free = is_free;
    }
}

#endif
