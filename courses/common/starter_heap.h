/* An allocator to start from: an implicit list of blocks, searched by next fit.
 *
 *   | size,a | payload ... | size,a | payload ... |      a is 1 if the block is allocated
 *
 * It is correct, and neither quick nor frugal. Some things to try, in order:
 *   1. Give each block a footer, so that free can merge with its left neighbour at once.
 *   2. Keep the free blocks on a list, so that a search skips the allocated ones.
 *   3. Keep a list for each class of sizes.
 *   4. Let realloc grow a block in place.
 *
 * After each change, run `mdriver` in this folder, and then `mdriver stress`.
 */
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef size_t word_t;

/* A header takes a whole unit of alignment, so that the payload after it is aligned. */
enum { HEADER = 16, ALLOCATED = 1 };

/* The heap is emptied before each pass, but these are not: start() must set every one. */
static char *first; /* the first block */
static char *end;   /* just past the last */
static char *rover; /* where the next search begins */

/* Adds `size` bytes at `end`. False if there is no more memory. */
static bool grow(size_t size);

static word_t *header(char *block)
{
    return (word_t *)(void *)block;
}

static size_t block_size(char *block)
{
    return *header(block) & ~(size_t)ALLOCATED;
}

static bool is_free(char *block)
{
    return block != end && !(*header(block) & ALLOCATED);
}

static void start(void *heap)
{
    first = end = rover = heap;
}

/* Free neighbours are merged here, as the search passes over them. */
static char *search(char *from, const char *to, size_t size)
{
    for (char *block = from; block < to; block += block_size(block)) {
        while (is_free(block) && is_free(block + block_size(block))) {
            if (rover == block + block_size(block))
                rover = block;
            *header(block) += block_size(block + block_size(block));
        }
        if (is_free(block) && block_size(block) >= size)
            return block;
    }
    return NULL;
}

static void *allocate(size_t payload_size)
{
    if (payload_size == 0 || payload_size > (size_t)-1 / 4) /* the sums must not overflow */
        return NULL;
    size_t size = HEADER + (payload_size + HEADER - 1) / HEADER * HEADER;
    char *block = search(rover, end, size);
    if (!block)
        block = search(first, rover, size);
    if (!block) {
        if (!grow(size))
            return NULL;
        block = end;
        end += size;
        *header(block) = size;
    }
    if (block_size(block) > size) /* split off the rest */
        *header(block + size) = block_size(block) - size;
    *header(block) = size | ALLOCATED;
    rover = block;
    return block + HEADER;
}

static void release(void *payload)
{
    if (payload)
        *header((char *)payload - HEADER) &= ~(size_t)ALLOCATED;
}

static void *reallocate(void *payload, size_t size)
{
    size_t old_size = payload ? block_size((char *)payload - HEADER) - HEADER : 0;
    void *moved = allocate(size);
    if (moved && payload)
        memcpy(moved, payload, old_size < size ? old_size : size);
    if (moved || size == 0)
        release(payload);
    return moved;
}

/* The blocks must tile the heap. Add a check for each invariant that you introduce. */
static inline bool is_consistent(void)
{
    char *block = first;
    while (block < end && block_size(block) >= HEADER)
        block += block_size(block);
    return block == end;
}
