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
    ASSERT(block_is_free(block));
    block_t *next = *list_after(head, prev);
    ASSERT(block != prev && block != next);
    *links(block) = (links_t){next, prev};
    *list_after(head, prev) = block;
    if (next)
        links(next)->prev = block;
}

/* Returns the block that came before it. */
static inline block_t *list_remove(block_t **head, block_t *block)
{
    links_t around = *links(block);
    ASSERT(*list_after(head, around.prev) == block);
    ASSERT(!around.next || links(around.next)->prev == block);
    *list_after(head, around.prev) = around.next;
    if (around.next)
        links(around.next)->prev = around.prev;
    return around.prev;
}

/* Like allocator_t.check, and adds the list's length to `listed`. */
static inline const char *list_check(heap_t heap, block_t *head, size_t *listed)
{
    /* A cycle cannot keep this going: it would enter some block from two sides. */
    for (block_t *prev = NULL, *block = head; block; prev = block, block = links(block)->next) {
        if (!heap_could_hold(heap, block))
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
