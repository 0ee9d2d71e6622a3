/* A block: a header word, and then the payload.
 *
 *   | size,f,a | payload ... |        a is 1 if the block is allocated
 *   ^ block    ^ aligned              f is 1 if its left neighbour is free, where that is kept
 *
 * The size counts the whole block, so the header leads to the right neighbour. It is a multiple
 * of 8, which leaves its low bits for the flags.
 */
#ifndef MDRIVER_BLOCK_H
#define MDRIVER_BLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t tag_t;

#define TAG_ALLOCATED ((tag_t)1)
#define TAG_LEFT_FREE ((tag_t)2)

/* No heap is this large, and sums of a few such sizes cannot overflow. */
#define BLOCK_MAX_REQUEST ((size_t)1 << 44)

typedef struct {
    tag_t header;
} block_t;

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

/* These two need a bit to be set. */
static inline unsigned highest_bit(uint64_t bits)
{
    return 63 - (unsigned)__builtin_clzll(bits);
}

static inline unsigned lowest_bit(uint64_t bits)
{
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

static inline size_t block_distance(const block_t *from, const block_t *to)
{
    return (uintptr_t)to - (uintptr_t)from;
}

#endif
