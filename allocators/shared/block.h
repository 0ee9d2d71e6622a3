/* A block with boundary tags: the same word before and after the payload.
 *
 *   | size,a | payload ... | size,a |        a is 1 if the block is allocated
 *   ^ block  ^ aligned
 *
 * The size counts both tags. It is a multiple of 8, which leaves its low bit for the flag.
 * The header leads to the right neighbour, and the left neighbour's footer leads to that one.
 */
#ifndef MDRIVER_BLOCK_H
#define MDRIVER_BLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t tag_t;

#define TAG_ALLOCATED ((tag_t)1)
#define BLOCK_OVERHEAD (2 * sizeof(tag_t))

typedef struct {
    tag_t header;
} block_t;

static inline size_t tag_size(tag_t tag)
{
    return tag & ~TAG_ALLOCATED;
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
    return (block_t *)((tag_t *)block + offset / sizeof(tag_t));
}

static inline block_t *block_right(block_t *block)
{
    return block_at(block, block_size(block));
}

static inline tag_t *block_footer(block_t *block)
{
    return (tag_t *)block_right(block) - 1;
}

/* The footer just before `block`, which must not be the first in the heap. */
static inline tag_t block_left_tag(const block_t *block)
{
    return ((const tag_t *)block)[-1];
}

static inline block_t *block_left(block_t *block)
{
    return (block_t *)((tag_t *)block - tag_size(block_left_tag(block)) / sizeof(tag_t));
}

static inline void block_write(block_t *block, size_t size, bool allocated)
{
    block->header = size | (allocated ? TAG_ALLOCATED : 0);
    *block_footer(block) = block->header;
}

#endif
