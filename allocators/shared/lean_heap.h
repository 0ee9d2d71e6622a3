/* The tagged heap under one fixed policy, for designs whose index goes by size: no footer on an
 * allocated block, immediate coalescing, and growth by little more than is missing.
 *
 * A design defines index_find, index_insert, index_remove, index_next and index_check, and keeps
 * two pointers in each free block.
 */
#ifndef MDRIVER_LEAN_HEAP_H
#define MDRIVER_LEAN_HEAP_H

#include "allocators/shared/tagged_heap.h"

/* The footers may be put back by defining this first. */
#ifndef LEAN_FOOTER
#define LEAN_FOOTER FOOTER_FREE
#endif

#define LEAN                                                                                       \
    ((policy_t){.tag = 8, .footer = LEAN_FOOTER, .coalesce = COALESCE_BOTH, .thrifty = true})
#define LEAN_LINK_BYTES (2 * sizeof(block_t *))
#define LEAN_MIN_GROWTH 512

/* The rest of a split block has another size, and so another place. */
static inline void index_put_back(block_t *rest)
{
    index_insert(rest);
}

/* Blocks leave the index before they merge, so it holds no pointer to mend. */
static inline void index_merged(block_t *block)
{
    (void)block;
}

/* The design's table, zeroed, is at mem_heap_lo(). */
static inline bool lean_init(const allocator_config_t *config, size_t table_bytes)
{
    return heap_init(LEAN, config->alignment, LEAN_LINK_BYTES, table_bytes, LEAN_MIN_GROWTH);
}

static inline void *lean_malloc(size_t size)
{
    return heap_malloc(LEAN, size);
}

static inline void lean_free(void *payload)
{
    heap_free(LEAN, payload);
}

static inline void *lean_realloc(void *payload, size_t size)
{
    return heap_realloc(LEAN, payload, size);
}

static inline void *lean_memalign(size_t boundary, size_t size)
{
    return heap_memalign(LEAN, boundary, size);
}

static inline const char *lean_check(void)
{
    return heap_check(LEAN);
}

static inline void lean_walk(allocator_visit_t *visit, void *context)
{
    heap_walk(LEAN, visit, context);
}

static inline size_t lean_least_block(const allocator_config_t *config, size_t size)
{
    return least_block(LEAN, config->alignment, LEAN_LINK_BYTES, size);
}

#define LEAN_ENTRY_POINTS                                                                          \
    .malloc = lean_malloc, .free = lean_free, .realloc = lean_realloc, .memalign = lean_memalign,  \
    .check = lean_check, .walk = lean_walk, .least_block = lean_least_block

#endif
