/* Explicit free list: a doubly linked list runs through the payloads of the free blocks.
 *
 *   allocated  | size,1 | payload ...       | size,1 |
 *   free       | size,0 | next | prev | ... | size,0 |
 *
 * malloc takes the first block on the list that fits, and is linear in the free blocks. What is
 * left of that block keeps its place on the list. The two designs here differ only in insert_free:
 *
 *   lifo  puts a freed block at the front: free is constant
 *   addr  keeps the list in address order: free is linear, and the heap fragments less
 *
 * Invariants: the list holds exactly the free blocks; no two of them are neighbours.
 *
 * There is no prologue or epilogue block: heap.first and heap.end mark the two edges.
 */
#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "allocators/shared/free_list.h"
#include "allocators/shared/tagged_inspect.h"
#include "memlib.h"

#include <string.h>

#define OVERHEAD (2 * sizeof(tag_t)) /* a header and a footer */
#define MIN_PAYLOAD sizeof(links_t)  /* once the block is free, it holds next and prev */
#define MIN_GROWTH 4096              /* a multiple of every alignment */

static heap_t heap;
static bool by_address;
static block_t *head;
static block_t *before_removed; /* the block before the one removed last; NULL is the front */

static size_t block_size_for(size_t payload_size)
{
    return size_max(size_align(payload_size + OVERHEAD, heap.alignment), heap.min_block);
}

static block_t *allocated_block(void *payload)
{
    block_t *block = block_of(payload);
    ASSERT(heap_could_hold(heap, block));
    ASSERT(!block_is_free(block));
    ASSERT(*block_footer(block) == block->header);
    return block;
}

static void write_tags(block_t *block, size_t size, bool allocated)
{
    ASSERT(size % heap.alignment == 0 && size <= block_distance(block, heap.end));
    block->header = size | (allocated ? TAG_ALLOCATED : 0);
    *block_footer(block) = block->header;
}

/* A neighbour if there is one and it is free, or else NULL. */
static block_t *free_left(block_t *block)
{
    if (block == heap.first || block_left_footer(block) & TAG_ALLOCATED)
        return NULL;
    return block_left(block);
}

static block_t *free_right(block_t *block)
{
    block_t *right = block_right(block);
    return right != heap.end && block_is_free(right) ? right : NULL;
}

static inline void remove_free(block_t *block)
{
    before_removed = list_remove(&head, block);
}

/* The last block on the list whose address is below `block`, or NULL. A merged block belongs where
 * its neighbour was just removed, so starting there often saves the whole search. */
static block_t *last_below(const block_t *block)
{
    block_t *prev = before_removed && before_removed < block ? before_removed : NULL;
    for (block_t *next = *list_after(&head, prev); next && next < block; next = links(next)->next)
        prev = next;
    return prev;
}

static inline void insert_free(block_t *block)
{
    list_insert(&head, by_address ? last_below(block) : NULL, block);
}

static inline block_t *coalesce(block_t *block);

/* Grows the heap so that it ends in a free block of at least `size` bytes, and returns that. */
static block_t *extend_heap(size_t size)
{
    size_t growth = size_max(size, MIN_GROWTH);
    if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED) {
        /* Close to the limit, ask for no more than is missing. */
        block_t *last = free_left(heap.end);
        growth = size - (last ? block_size(last) : 0);
        if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED)
            return NULL;
    }
    block_t *block = heap.end;
    heap.end = block_at(block, growth);
    block->header = growth;
    return coalesce(block);
}

/* Frees `block`, which needs only its header, and merges it with whichever neighbours are free.
 * Returns the merged block, which is on the list. */
static inline block_t *coalesce(block_t *block)
{
    size_t size = block_size(block);
    block_t *left = free_left(block), *right = free_right(block);
    if (right) {
        size += block_size(right);
        remove_free(right);
    }
    if (left) {
        size += block_size(left);
        remove_free(left);
        block = left;
    }
    write_tags(block, size, false);
    insert_free(block);
    return block;
}

/* The first block on the list of at least `size` bytes, or NULL. */
static block_t *find_fit(size_t size)
{
    for (block_t *block = head; block; block = links(block)->next)
        if (block_size(block) >= size)
            return block;
    return NULL;
}

/* Allocates `size` bytes of a free block. The rest is split off and takes the block's place on the
 * list, unless it is too small to be a block. */
static void place(block_t *block, size_t size)
{
    size_t room = block_size(block);
    ASSERT(block_is_free(block) && size <= room);
    remove_free(block);
    if (room - size < heap.min_block) {
        write_tags(block, room, true);
    } else {
        block_t *rest = block_at(block, size);
        write_tags(block, size, true);
        write_tags(rest, room - size, false);
        list_insert(&head, before_removed, rest);
    }
}

static void *explicit_malloc(size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size);
    block_t *block = find_fit(size);
    if (!block)
        block = extend_heap(size);
    if (!block)
        return NULL;
    place(block, size);
    return block_payload(block);
}

static void explicit_free(void *payload)
{
    if (payload)
        coalesce(allocated_block(payload));
}

/* Allocates `size` of the `room` bytes at `block`, none of which are on the list. The rest is freed
 * like any other block, unless it is too small to be one. */
static inline void trim(block_t *block, size_t room, size_t size)
{
    ASSERT(size <= room);
    if (room - size < heap.min_block) {
        write_tags(block, room, true);
    } else {
        block_t *rest = block_at(block, size);
        write_tags(block, size, true);
        rest->header = room - size;
        coalesce(rest);
    }
}

/* Shrinks a block, or grows it into a free right neighbour. False if there is no room. */
static bool resize_in_place(block_t *block, size_t size)
{
    size_t room = block_size(block);
    if (room < size) {
        block_t *right = free_right(block);
        if (!right || room + block_size(right) < size)
            return false;
        room += block_size(right);
        remove_free(right);
    }
    trim(block, room, size);
    return true;
}

static void *explicit_realloc(void *payload, size_t payload_size)
{
    if (!payload)
        return explicit_malloc(payload_size);
    if (payload_size == 0) {
        explicit_free(payload);
        return NULL;
    }
    if (payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    block_t *block = allocated_block(payload);
    if (resize_in_place(block, block_size_for(payload_size)))
        return payload;

    void *moved = explicit_malloc(payload_size);
    if (moved) {
        memcpy(moved, payload, block_size(block) - OVERHEAD);
        coalesce(block);
    }
    return moved;
}

/* Finds a block with room to spare, and leaves free what comes before the aligned payload. */
static void *explicit_memalign(size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return explicit_malloc(payload_size);
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST || boundary > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size), padded = size + boundary + heap.min_block;
    block_t *block = find_fit(padded);
    if (!block)
        block = extend_heap(padded);
    if (!block)
        return NULL;

    size_t room = block_size(block), lead = block_lead(block, boundary, heap.min_block);
    remove_free(block);
    if (lead > 0) {
        write_tags(block, lead, false);
        insert_free(block);
    }
    block = block_at(block, lead);
    trim(block, room - lead, size);
    return block_payload(block);
}

static size_t explicit_least_block(const allocator_config_t *config, size_t payload_size)
{
    return size_align(size_max(payload_size, MIN_PAYLOAD) + OVERHEAD, config->alignment);
}

static bool explicit_init(const allocator_config_t *config, bool address_order)
{
    size_t padding = config->alignment - sizeof(tag_t); /* aligns the first payload */
    void *start = mem_sbrk((intptr_t)padding);
    if (start == MEM_SBRK_FAILED)
        return false;
    heap.first = heap.end = block_at(start, padding);
    heap.alignment = config->alignment;
    heap.min_block = explicit_least_block(config, 1);
    head = before_removed = NULL;
    by_address = address_order;
    return true;
}

/* The rest of the file connects the two designs to mdriver. */

static const layout_t layout = {.footers = FOOTER_ALL, .listed = true};

static const char *explicit_check(void)
{
    return tagged_check_list(heap, layout, head, by_address);
}

static void explicit_walk(allocator_visit_t *visit, void *context)
{
    tagged_walk(heap, layout, visit, context);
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
    .malloc = explicit_malloc,
    .free = explicit_free,
    .realloc = explicit_realloc,
    .memalign = explicit_memalign,
    .check = explicit_check,
    .walk = explicit_walk,
    .least_block = explicit_least_block,
};
ALLOCATOR_REGISTER(explicit_lifo)

static const allocator_t explicit_addr = {
    .name = "explicit-addr",
    .summary = "first fit on a list of the free blocks, in address order",
    .rank = 31,
    .init = addr_init,
    .malloc = explicit_malloc,
    .free = explicit_free,
    .realloc = explicit_realloc,
    .memalign = explicit_memalign,
    .check = explicit_check,
    .walk = explicit_walk,
    .least_block = explicit_least_block,
};
ALLOCATOR_REGISTER(explicit_addr)
