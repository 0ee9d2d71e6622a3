/* A doubly linked list that runs through the payloads of free blocks.
 *
 *   head -> | size,0 | next | prev | ... | -> | size,0 | next | prev | ... | -> NULL
 */
#ifndef MDRIVER_FREE_LIST_H
#define MDRIVER_FREE_LIST_H

#include "allocators/shared/block.h"

typedef struct {
    block_t *next;
    block_t *prev;
} links_t;

static inline links_t *links(block_t *block)
{
    return block_payload(block);
}

/* The pointer to the block that follows `prev`; NULL stands for the front of the list. */
static inline block_t **list_after(block_t **head, block_t *prev)
{
    return prev ? &links(prev)->next : head;
}

static inline void list_insert(block_t **head, block_t *prev, block_t *block)
{
    block_t *next = *list_after(head, prev);
    *links(block) = (links_t){next, prev};
    *list_after(head, prev) = block;
    if (next)
        links(next)->prev = block;
}

/* Returns the block that came before it. */
static inline block_t *list_remove(block_t **head, block_t *block)
{
    links_t around = *links(block);
    *list_after(head, around.prev) = around.next;
    if (around.next)
        links(around.next)->prev = around.prev;
    return around.prev;
}

/* The first block of at least `size` bytes, from `block` on and before `stop`, or NULL. */
static inline block_t *list_first_fit(block_t *block, const block_t *stop, size_t size)
{
    for (; block != stop; block = links(block)->next)
        if (block_size(block) >= size)
            return block;
    return NULL;
}

/* Like allocator_t.check, and adds the list's length to `listed`. `could_be_block` says whether
 * a pointer is safe to follow. */
static inline const char *list_check(block_t *head, bool (*could_be_block)(const block_t *),
                                     size_t *listed)
{
    /* A cycle cannot keep this going: it would enter some block from two sides. */
    for (block_t *prev = NULL, *block = head; block; prev = block, block = links(block)->next) {
        if (!could_be_block(block))
            return "a free list points to something that is not a block";
        if (!block_is_free(block))
            return "an allocated block is on a free list";
        if (links(block)->prev != prev)
            return "a prev pointer does not lead back to the block before";
        ++*listed;
    }
    return NULL;
}

#endif
