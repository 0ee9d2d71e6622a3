/* A set of integers below a bound: a bitmap under a 64-way tree of summaries. Each operation
 * visits at most two words a level, and a bound of 2^45 has eight levels. */
#pragma once

#include "harness/base/base.h"

#define BITTREE_NONE UINT64_MAX

typedef struct {
    uint64_t *levels[11]; /* a bit in one level says that a word of the level below is not 0 */
    unsigned height;
    size_t bytes;
} bittree_t;

/* False, with errno, if there is no address space for it. */
bool bittree_open(bittree_t *tree, uint64_t bound);
void bittree_close(bittree_t *tree);

static inline void bittree_add(bittree_t *tree, uint64_t member)
{
    for (unsigned level = 0; level < tree->height; level++, member /= 64) {
        uint64_t *word = &tree->levels[level][member / 64], before = *word;
        *word |= (uint64_t)1 << member % 64;
        if (before)
            break;
    }
}

static inline void bittree_remove(bittree_t *tree, uint64_t member)
{
    for (unsigned level = 0; level < tree->height; level++, member /= 64)
        if (tree->levels[level][member / 64] &= ~((uint64_t)1 << member % 64))
            break;
}

/* The least member that is at least `from`, which must be below the bound. */
static inline uint64_t bittree_next(const bittree_t *tree, uint64_t from)
{
    for (unsigned level = 0; level < tree->height; level++, from = from / 64 + 1) {
        uint64_t rest = tree->levels[level][from / 64] >> from % 64;
        if (!rest)
            continue;
        from += (uint64_t)__builtin_ctzll(rest);
        while (level-- > 0)
            from = from * 64 + (uint64_t)__builtin_ctzll(tree->levels[level][from]);
        return from;
    }
    return BITTREE_NONE;
}
