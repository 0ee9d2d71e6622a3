/* Explicit free list: a doubly linked list runs through the payloads of the free blocks.
 *
 *   allocated  | size,1 | payload ...       | size,1 |
 *   free       | size,0 | next | prev | ... | size,0 |
 *
 * malloc takes the first block on the list that fits, and is linear in the free blocks.
 *
 *   lifo  puts a freed block at the front: free is constant
 *   addr  keeps the list in address order: free is linear, and the heap fragments less
 *
 * Splitting and coalescing are in shared/tagged_heap.h.
 */
#include "allocators/shared/tagged_heap.h"

typedef struct {
    block_t *next;
    block_t *prev;
} links_t;

static bool address_ordered;
static block_t *head;
/* The block before the one last removed, or NULL. What is left of a split or merge belongs just
 * after it, so in address order those insertions need no search. */
static block_t *hint;

static links_t *links(block_t *block)
{
    return block_payload(block);
}

/* The pointer to the block that follows `prev`; NULL stands for the front of the list. */
static block_t **link_after(block_t *prev)
{
    return prev ? &links(prev)->next : &head;
}

static block_t *index_find(size_t size)
{
    block_t *block = head;
    while (block && block_size(block) < size)
        block = links(block)->next;
    return block;
}

static block_t *last_below(const block_t *block)
{
    block_t *prev = hint && hint < block ? hint : NULL;
    for (block_t *next = *link_after(prev); next && next < block; next = links(next)->next)
        prev = next;
    return prev;
}

static void index_insert(block_t *block)
{
    block_t *prev = address_ordered ? last_below(block) : NULL;
    block_t *next = *link_after(prev);
    *links(block) = (links_t){next, prev};
    *link_after(prev) = block;
    if (next)
        links(next)->prev = block;
}

static void index_remove(block_t *block)
{
    links_t around = *links(block);
    *link_after(around.prev) = around.next;
    if (around.next)
        links(around.next)->prev = around.prev;
    hint = around.prev;
}

/* Blocks leave the list before they merge, so it holds no pointer to mend. */
static void index_merged(block_t *block)
{
    (void)block;
}

static const char *index_check(size_t free_blocks)
{
    size_t listed = 0;
    block_t *prev = NULL;
    /* A cycle cannot keep this going: it would enter some block from two sides. */
    for (block_t *block = head; block; prev = block, block = links(block)->next) {
        if (!heap_could_hold(block))
            return "the free list points to something that is not a block";
        if (!block_is_free(block))
            return "an allocated block is on the free list";
        if (links(block)->prev != prev)
            return "a prev pointer does not lead back to the block before";
        if (address_ordered && prev && prev >= block)
            return "the free list is out of address order";
        listed++;
    }
    return listed == free_blocks ? NULL : "the free list does not hold every free block";
}

static bool explicit_init(const allocator_config_t *config, bool by_address)
{
    address_ordered = by_address;
    head = hint = NULL;
    return heap_init(config, sizeof(links_t));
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
    HEAP_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(explicit_lifo)

static const allocator_t explicit_addr = {
    .name = "explicit-addr",
    .summary = "first fit on a list of the free blocks, in address order",
    .rank = 31,
    .init = addr_init,
    HEAP_ENTRY_POINTS,
};
ALLOCATOR_REGISTER(explicit_addr)
