/* Up to 64 free lists, and a word that says which of them hold anything.
 *
 *   filled  0 1 0 0 1
 *   heads   . | . . |         the heads are in the heap
 *           block   block -> block
 */
#ifndef MDRIVER_BINS_H
#define MDRIVER_BINS_H

#include "allocators/shared/free_list.h"

typedef struct {
    block_t **heads;
    uint64_t filled;
} bins_t;

static inline void bins_insert(bins_t *bins, unsigned bin, block_t *block)
{
    list_insert(&bins->heads[bin], NULL, block);
    bins->filled |= (uint64_t)1 << bin;
}

static inline void bins_remove(bins_t *bins, unsigned bin, block_t *block)
{
    list_remove(&bins->heads[bin], block);
    if (!bins->heads[bin])
        bins->filled &= ~((uint64_t)1 << bin);
}

/* The front block of the lowest bin from `bin` up that has one, or NULL. */
static inline block_t *bins_first_from(const bins_t *bins, unsigned bin)
{
    ASSERT(bin < 64);
    uint64_t candidates = bins->filled >> bin;
    return candidates ? bins->heads[bin + lowest_bit(candidates)] : NULL;
}

/* Like allocator_t.check, for `count` bins that should hold `free_blocks` between them. */
static inline const char *bins_check(heap_t heap, const bins_t *bins, unsigned count,
                                     size_t free_blocks, unsigned (*bin_for)(size_t size))
{
    size_t listed = 0;
    for (unsigned bin = 0; bin < count; bin++) {
        const char *complaint = list_check(heap, bins->heads[bin], &listed);
        if (complaint)
            return complaint;
        if ((bins->filled >> bin & 1) != (bins->heads[bin] != NULL))
            return "the bitmap is wrong about whether a free list is empty";
        for (block_t *block = bins->heads[bin]; block; block = links(block)->next)
            if (bin_for(block_size(block)) != bin)
                return "a block is on the free list for another size";
    }
    return listed == free_blocks ? NULL : "the free lists do not hold every free block";
}

#endif
