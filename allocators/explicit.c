/* Explicit free list: a doubly linked list runs through the payloads of the free blocks.
 *
 *   allocated  | size,1 | payload ...       | size,1 |
 *   free       | size,0 | next | prev | ... | size,0 |
 *
 * malloc takes the first block on the list that fits, and is linear in the free blocks. What is
 * left of that block keeps its place on the list.
 *
 *   lifo  puts a freed block at the front: free is constant
 *   addr  keeps the list in address order: free is linear, and the heap fragments less
 *
 * Splitting and coalescing are in shared/tagged_heap.h, and the keys in shared/keyed_heap.h.
 */
#include "allocators/shared/free_list.h"
#include "allocators/shared/keyed_heap.h"

enum { KEY_FIT = HEAP_KEY_COUNT };

static const allocator_key_t keys[] = {
    HEAP_KEYS,
    [KEY_FIT] = {"fit", "which block on the list is taken", CHOICES("first", "next", "best"), 0},
    {0},
};

static enum fit { FIT_FIRST, FIT_NEXT, FIT_BEST } fit;
static bool address_ordered;
static block_t *head;
/* These two name a place on the list by the block before it, so NULL is the front. */
static block_t *gap;   /* where the last removal was */
static block_t *rover; /* where next fit resumes */

static block_t *next_fit(size_t size)
{
    block_t *start = *list_after(&head, rover);
    block_t *block = list_first_fit(start, NULL, size);
    if (!block)
        block = list_first_fit(head, start, size);
    if (block)
        rover = links(block)->prev;
    return block;
}

static block_t *best_fit(size_t size)
{
    block_t *best = list_first_fit(head, NULL, size);
    for (block_t *block = best; block && block_size(best) > size; block = links(block)->next)
        if (block_size(block) >= size && block_size(block) < block_size(best))
            best = block;
    return best;
}

static inline block_t *index_find(size_t size)
{
    if (fit == FIT_FIRST)
        return list_first_fit(head, NULL, size);
    return fit == FIT_NEXT ? next_fit(size) : best_fit(size);
}

/* A merged block belongs where its neighbour was removed, so that insertion needs no search. */
static block_t *last_below(const block_t *block)
{
    block_t *prev = gap && gap < block ? gap : NULL;
    for (block_t *next = *list_after(&head, prev); next && next < block; next = links(next)->next)
        prev = next;
    return prev;
}

static inline void index_insert(block_t *block)
{
    list_insert(&head, address_ordered ? last_below(block) : NULL, block);
}

static inline void index_remove(block_t *block)
{
    gap = list_remove(&head, block);
    if (rover == block)
        rover = gap;
}

static inline void index_put_back(block_t *rest)
{
    list_insert(&head, gap, rest);
}

/* Blocks leave the list before they merge, so it holds no pointer to mend. */
static inline void index_merged(block_t *block)
{
    (void)block;
}

static inline block_t **index_next(block_t *block)
{
    return &links(block)->next;
}

static inline const char *index_check(size_t free_blocks)
{
    size_t listed = 0;
    const char *complaint = list_check(head, heap_could_hold, &listed);
    if (complaint)
        return complaint;
    for (block_t *block = head; address_ordered && block; block = links(block)->next)
        if (links(block)->prev && links(block)->prev >= block)
            return "the free list is out of address order";
    return listed == free_blocks ? NULL : "the free list does not hold every free block";
}

static size_t explicit_least_block(const allocator_config_t *config, size_t size)
{
    return least_block(keyed_policy(config), config->alignment, sizeof(links_t), size);
}

static bool explicit_init(const allocator_config_t *config, bool by_address)
{
    fit = (enum fit)config->values[KEY_FIT];
    address_ordered = by_address;
    head = gap = rover = NULL;
    return keyed_init(config, sizeof(links_t));
}

static bool lifo_init(const allocator_config_t *config)
{
    return explicit_init(config, false);
}

static bool addr_init(const allocator_config_t *config)
{
    return explicit_init(config, true);
}

static const allocator_t explicit_lifo = {
    .name = "explicit-lifo",
    .summary = "first fit on a list of the free blocks, newest first",
    .rank = 30,
    .init = lifo_init,
    .least_block = explicit_least_block,
    .keys = keys,
    KEYED_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(explicit_lifo)

static const allocator_t explicit_addr = {
    .name = "explicit-addr",
    .summary = "first fit on a list of the free blocks, in address order",
    .rank = 31,
    .init = addr_init,
    .least_block = explicit_least_block,
    .keys = keys,
    KEYED_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(explicit_addr)
