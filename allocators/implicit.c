/* Implicit free list: the headers alone chain the blocks, so a search walks them all.
 *
 *   allocated  | size,1 | payload ... | size,1 |
 *   free       | size,0 | ...         | size,0 |
 *
 * The three designs here differ only in find_fit:
 *
 *   first fit  takes the lowest block that is large enough
 *   next fit   does the same, but starts where the last search ended
 *   best fit   takes the smallest, and stops early only for an exact fit
 *
 * malloc is linear in all the blocks, allocated ones too; free is constant.
 * Invariant: no two free blocks are neighbours.
 *
 * There is no prologue or epilogue block: heap.first and heap.end mark the two edges.
 */
#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "allocators/shared/tagged_inspect.h"
#include "memlib.h"

#include <string.h>

#define OVERHEAD (2 * sizeof(tag_t)) /* a header and a footer */
#define MIN_PAYLOAD 8
#define MIN_GROWTH 4096 /* a multiple of every alignment */

static heap_t heap;
static enum fit { FIRST_FIT, NEXT_FIT, BEST_FIT } fit;
static block_t *rover; /* where next fit resumes: a block, or the end of the heap */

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
 * Returns the merged block. */
static inline block_t *coalesce(block_t *block)
{
    size_t size = block_size(block);
    block_t *left = free_left(block), *right = free_right(block);
    if (right)
        size += block_size(right);
    if (left) {
        size += block_size(left);
        block = left;
    }
    write_tags(block, size, false);
    if (rover > block && rover < block_right(block)) /* its block has been swallowed */
        rover = block;
    return block;
}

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

/* A free block of at least `size` bytes, or NULL. */
static inline block_t *find_fit(size_t size)
{
    if (fit == FIRST_FIT)
        return first_fit(heap.first, heap.end, size);
    if (fit == NEXT_FIT)
        return next_fit(size);
    return best_fit(size);
}

/* Allocates `size` of the `room` bytes at `block`. The rest is split off as a free block, unless
 * it is too small to be one. */
static inline void place(block_t *block, size_t room, size_t size)
{
    ASSERT(size <= room);
    if (room - size < heap.min_block) {
        write_tags(block, room, true);
    } else {
        write_tags(block, size, true);
        write_tags(block_right(block), room - size, false);
    }
}

static void *implicit_malloc(size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size);
    block_t *block = find_fit(size);
    if (!block)
        block = extend_heap(size);
    if (!block)
        return NULL;
    place(block, block_size(block), size);
    return block_payload(block);
}

static void implicit_free(void *payload)
{
    if (payload)
        coalesce(allocated_block(payload));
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
        if (rover == right)
            rover = block;
    }
    place(block, room, size);
    if (block_size(block) < room) /* what was split off may have a free neighbour */
        coalesce(block_right(block));
    return true;
}

static void *implicit_realloc(void *payload, size_t payload_size)
{
    if (!payload)
        return implicit_malloc(payload_size);
    if (payload_size == 0) {
        implicit_free(payload);
        return NULL;
    }
    if (payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    block_t *block = allocated_block(payload);
    if (resize_in_place(block, block_size_for(payload_size)))
        return payload;

    void *moved = implicit_malloc(payload_size);
    if (moved) {
        memcpy(moved, payload, block_size(block) - OVERHEAD);
        coalesce(block);
    }
    return moved;
}

/* Finds a block with room to spare, and leaves free what comes before the aligned payload. */
static void *implicit_memalign(size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return implicit_malloc(payload_size);
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST || boundary > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size), padded = size + boundary + heap.min_block;
    block_t *block = find_fit(padded);
    if (!block)
        block = extend_heap(padded);
    if (!block)
        return NULL;

    size_t room = block_size(block), lead = block_lead(block, boundary, heap.min_block);
    if (lead > 0)
        write_tags(block, lead, false);
    block = block_at(block, lead);
    place(block, room - lead, size);
    return block_payload(block);
}

static size_t implicit_least_block(const allocator_config_t *config, size_t payload_size)
{
    return size_align(size_max(payload_size, MIN_PAYLOAD) + OVERHEAD, config->alignment);
}

static bool implicit_init(const allocator_config_t *config, enum fit chosen)
{
    size_t padding = config->alignment - sizeof(tag_t); /* aligns the first payload */
    void *start = mem_sbrk((intptr_t)padding);
    if (start == MEM_SBRK_FAILED)
        return false;
    heap.first = heap.end = rover = block_at(start, padding);
    heap.alignment = config->alignment;
    heap.min_block = implicit_least_block(config, 1);
    fit = chosen;
    return true;
}

/* The rest of the file connects the three designs to mdriver. */

static const layout_t layout = {.footers = FOOTER_ALL};

static const char *implicit_check(void)
{
    const char *complaint = tagged_check(heap, layout, NULL);
    if (complaint)
        return complaint;
    return tagged_is_boundary(heap, rover) ? NULL : "the rover does not point to a block";
}

static void implicit_walk(allocator_visit_t *visit, void *context)
{
    tagged_walk(heap, layout, visit, context);
}

static bool first_init(const allocator_config_t *config)
{
    return implicit_init(config, FIRST_FIT);
}

static bool next_init(const allocator_config_t *config)
{
    return implicit_init(config, NEXT_FIT);
}

static bool best_init(const allocator_config_t *config)
{
    return implicit_init(config, BEST_FIT);
}

static const allocator_t implicit_first = {
    .name = "implicit-first",
    .summary = "walks every block and takes the first that fits",
    .rank = 20,
    .init = first_init,
    .malloc = implicit_malloc,
    .free = implicit_free,
    .realloc = implicit_realloc,
    .memalign = implicit_memalign,
    .check = implicit_check,
    .walk = implicit_walk,
    .least_block = implicit_least_block,
};
ALLOCATOR_REGISTER(implicit_first)

static const allocator_t implicit_next = {
    .name = "implicit-next",
    .summary = "walks on from where the last search ended",
    .rank = 21,
    .init = next_init,
    .malloc = implicit_malloc,
    .free = implicit_free,
    .realloc = implicit_realloc,
    .memalign = implicit_memalign,
    .check = implicit_check,
    .walk = implicit_walk,
    .least_block = implicit_least_block,
};
ALLOCATOR_REGISTER(implicit_next)

static const allocator_t implicit_best = {
    .name = "implicit-best",
    .summary = "walks every block and takes the smallest that fits",
    .rank = 22,
    .init = best_init,
    .malloc = implicit_malloc,
    .free = implicit_free,
    .realloc = implicit_realloc,
    .memalign = implicit_memalign,
    .check = implicit_check,
    .walk = implicit_walk,
    .least_block = implicit_least_block,
};
ALLOCATOR_REGISTER(implicit_best)
