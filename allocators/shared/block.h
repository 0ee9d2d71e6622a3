/* Blocks with a header, and a heap of them: the types and accessors that such designs share.
 *
 *   | size,f,a | payload ... |        a is 1 if the block is allocated
 *   ^ block    ^ aligned              f is 1 if its left neighbour is free, where that is kept
 *
 * The size counts the whole block, so the header leads to the right neighbour. It is a multiple
 * of 8, which leaves its low bits for the flags. A footer, where there is one, repeats the header
 * in the block's last word, and so leads from the next block to its left neighbour.
 *
 *   | table | padding | block | block | ... | block |     the padding aligns the first payload
 *                     ^ heap.first                  ^ heap.end, the break
 */
#ifndef MDRIVER_BLOCK_H
#define MDRIVER_BLOCK_H

#include "allocators/shared/assertion.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t tag_t;

#define TAG_ALLOCATED ((tag_t)1)
#define TAG_LEFT_FREE ((tag_t)2)

/* No heap is this large, and sums of a few such sizes cannot overflow. */
#define BLOCK_MAX_REQUEST ((size_t)1 << 44)

/* For the steps of malloc, free and realloc that a compiler would otherwise leave as calls. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef struct {
    tag_t header;
} block_t;

typedef struct {
    block_t *first;
    block_t *end;
    tag_t end_tag; /* where TAG_LEFT_FREE is kept, this stands in for a header at the end */
    size_t alignment;
    size_t min_block;
} heap_t;

static inline size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t size_align(size_t size, size_t power_of_two)
{
    return (size + power_of_two - 1) & ~(power_of_two - 1);
}

static inline unsigned highest_bit(uint64_t bits)
{
    ASSERT(bits != 0);
    return 63 - (unsigned)__builtin_clzll(bits);
}

static inline unsigned lowest_bit(uint64_t bits)
{
    ASSERT(bits != 0);
    return (unsigned)__builtin_ctzll(bits);
}

static inline size_t tag_size(tag_t tag)
{
    return tag & ~(tag_t)7;
}

static inline size_t block_size(const block_t *block)
{
    return tag_size(block->header);
}

static inline bool block_is_free(const block_t *block)
{
    return !(block->header & TAG_ALLOCATED);
}

static inline void *block_payload(block_t *block)
{
    return block + 1;
}

static inline block_t *block_of(void *payload)
{
    return (block_t *)payload - 1;
}

static inline block_t *block_at(block_t *block, size_t offset)
{
    return (void *)((char *)block + offset);
}

static inline block_t *block_right(block_t *block)
{
    return block_at(block, block_size(block));
}

static inline tag_t *block_footer(block_t *block)
{
    return (tag_t *)block_right(block) - 1;
}

/* These two are for a block whose left neighbour has a footer. */
static inline tag_t block_left_footer(const block_t *block)
{
    return ((const tag_t *)block)[-1];
}

static inline block_t *block_left(block_t *block)
{
    return (void *)((char *)block - tag_size(block_left_footer(block)));
}

static inline size_t block_distance(const block_t *from, const block_t *to)
{
    return (uintptr_t)to - (uintptr_t)from;
}

/* For memalign: how many bytes to cut off the front of `block` so that the payload of the rest is
 * at a multiple of `boundary`. They are none, or enough for a block of their own. */
static inline size_t block_lead(block_t *block, size_t boundary, size_t min_block)
{
    size_t lead = -(uintptr_t)block_payload(block) & (boundary - 1);
    while (lead > 0 && lead < min_block)
        lead += boundary;
    return lead;
}

/* Whether a block of the heap could start at `block`: the test before a pointer is trusted. */
static inline bool heap_could_hold(heap_t heap, const block_t *block)
{
    size_t offset = block_distance(heap.first, block);
    if (offset >= block_distance(heap.first, heap.end) || offset % heap.alignment != 0)
        return false;
    return block_distance(block, heap.end) >= heap.min_block;
}

#endif
