/* Segregated fits: a free list for each class of sizes.
 *
 *   heap       | the lists' heads | block | block | ...
 *   allocated  | size,f,1 | payload ...                |
 *   free       | size,f,0 | next | prev | ... | size,0 |
 *
 * Counted in units of the alignment, each size below 32 has a class of its own; then come 32 to
 * 63, 64 to 127, and so on. malloc takes the first fit in the request's class, or else any block
 * of the next class that has one. That comes close to best fit, with little of its searching.
 *
 * malloc is constant for a small block, and linear in one class for a large one; free is constant.
 * Splitting and coalescing are in shared/tagged_heap.h.
 */
#include "allocators/shared/bins.h"
#include "allocators/shared/lean_heap.h"

#define EXACT_LOG2 5
#define EXACT_CLASSES (1u << EXACT_LOG2)
#define CLASSES 56u /* the last takes all that is larger */

static bins_t classes;
static unsigned unit_log2;

static unsigned class_of(size_t size)
{
    size_t units = size >> unit_log2;
    if (units < EXACT_CLASSES)
        return (unsigned)units;
    return (unsigned)size_min(EXACT_CLASSES + highest_bit(units) - EXACT_LOG2, CLASSES - 1);
}

static inline block_t *index_find(size_t size)
{
    unsigned own = class_of(size);
    block_t *block = list_first_fit(classes.heads[own], NULL, size);
    return block ? block : bins_first_from(&classes, own + 1);
}

static inline void index_insert(block_t *block)
{
    bins_insert(&classes, class_of(block_size(block)), block);
}

static inline void index_remove(block_t *block)
{
    bins_remove(&classes, class_of(block_size(block)), block);
}

static inline block_t **index_next(block_t *block)
{
    return &links(block)->next;
}

static inline const char *index_check(size_t free_blocks)
{
    return bins_check(&classes, CLASSES, free_blocks, class_of, heap_could_hold);
}

static bool segregated_init(const allocator_config_t *config)
{
    classes = (bins_t){.heads = mem_heap_lo()};
    unit_log2 = highest_bit(config->alignment);
    return lean_init(config, CLASSES * sizeof(block_t *));
}

static const allocator_t segregated = {
    .name = "segregated",
    .summary = "a free list for each class of sizes",
    .rank = 45,
    .init = segregated_init,
    LEAN_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(segregated)
