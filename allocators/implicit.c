/* Implicit free list: the headers alone chain the blocks, so a search walks them all.
 *
 *   allocated  | size,1 | payload ... | size,1 |
 *   free       | size,0 | ...         | size,0 |
 *
 * malloc is linear in all the blocks, allocated ones too; free is constant.
 *
 *   first fit  takes the lowest block that is large enough
 *   next fit   does the same, but starts where the last search ended
 *   best fit   takes the smallest, and stops early only for an exact fit
 *
 * Splitting and coalescing are in shared/tagged_heap.h, and the keys in shared/keyed_heap.h.
 */
#include "allocators/shared/keyed_heap.h"

static const allocator_key_t keys[] = {HEAP_KEYS, {0}};

static enum fit { FIT_FIRST, FIT_NEXT, FIT_BEST } fit;
static block_t *rover; /* where next fit resumes: a block, or the end of the heap */

static bool fits(const block_t *block, size_t size)
{
    return block_is_free(block) && block_size(block) >= size;
}

static block_t *first_fit(block_t *from, const block_t *to, size_t size)
{
    for (block_t *block = from; block != to; block = block_right(block))
        if (fits(block, size))
            return block;
    return NULL;
}

static block_t *next_fit(size_t size)
{
    block_t *block = first_fit(rover, heap.end, size);
    if (!block)
        block = first_fit(heap.first, rover, size);
    if (block)
        rover = block;
    return block;
}

static block_t *best_fit(size_t size)
{
    block_t *best = NULL;
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        if (!fits(block, size) || (best && block_size(block) >= block_size(best)))
            continue;
        best = block;
        if (block_size(best) == size)
            break;
    }
    return best;
}

static inline block_t *index_find(size_t size)
{
    if (fit == FIT_FIRST)
        return first_fit(heap.first, heap.end, size);
    return fit == FIT_NEXT ? next_fit(size) : best_fit(size);
}

/* The flag in a block's header is all the index there is. */
static inline void index_insert(block_t *block)
{
    (void)block;
}

static inline void index_remove(block_t *block)
{
    (void)block;
}

static inline void index_put_back(block_t *rest)
{
    (void)rest;
}

static inline block_t **index_next(block_t *block)
{
    (void)block;
    return NULL;
}

static inline void index_merged(block_t *block)
{
    if (rover > block && rover < block_right(block))
        rover = block;
}

static inline const char *index_check(size_t free_blocks)
{
    (void)free_blocks;
    block_t *block = heap.first;
    while (block != rover && block != heap.end)
        block = block_right(block);
    return block == rover ? NULL : "the rover does not point to a block";
}

static size_t implicit_least_block(const allocator_config_t *config, size_t size)
{
    return least_block(keyed_policy(config), config->alignment, 0, size);
}

static bool implicit_init(const allocator_config_t *config, enum fit rule)
{
    fit = rule;
    if (!keyed_init(config, 0))
        return false;
    rover = heap.first;
    return true;
}

static bool first_init(const allocator_config_t *config)
{
    return implicit_init(config, FIT_FIRST);
}

static bool next_init(const allocator_config_t *config)
{
    return implicit_init(config, FIT_NEXT);
}

static bool best_init(const allocator_config_t *config)
{
    return implicit_init(config, FIT_BEST);
}

static const allocator_t implicit_first = {
    .name = "implicit-first",
    .summary = "walks every block and takes the first that fits",
    .rank = 20,
    .init = first_init,
    .least_block = implicit_least_block,
    .keys = keys,
    KEYED_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(implicit_first)

static const allocator_t implicit_next = {
    .name = "implicit-next",
    .summary = "walks on from where the last search ended",
    .rank = 21,
    .init = next_init,
    .least_block = implicit_least_block,
    .keys = keys,
    KEYED_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(implicit_next)

static const allocator_t implicit_best = {
    .name = "implicit-best",
    .summary = "walks every block and takes the smallest that fits",
    .rank = 22,
    .init = best_init,
    .least_block = implicit_least_block,
    .keys = keys,
    KEYED_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(implicit_best)
