/* Bump allocator: each block goes at the break, and nothing is ever reused.
 *
 *   | payload | payload ... | payload |  <- break
 *
 * malloc is constant; free does nothing; realloc copies, unless the block is the newest.
 * It is the floor for time and the ceiling for space.
 * Invariant: the break is aligned.
 */
#include "allocators/allocator.h"
#include "allocators/shared/assertion.h"
#include "memlib.h"

#include <string.h>

static size_t alignment;
static char *newest; /* the one block whose size is known: it ends at the break */

static char *heap_end(void)
{
    return (char *)mem_heap_hi() + 1;
}

/* Adds `size` bytes, rounded up, and returns the old break or NULL. */
static char *advance(size_t size)
{
    if (size > INTPTR_MAX - alignment)
        return NULL;
    char *start = mem_sbrk((intptr_t)((size + alignment - 1) & ~(alignment - 1)));
    return start == MEM_SBRK_FAILED ? NULL : start;
}

static bool bump_init(const allocator_config_t *config)
{
    alignment = config->alignment;
    newest = NULL;
    return true;
}

static void *bump_malloc(size_t size)
{
    char *payload = size ? advance(size) : NULL;
    if (payload)
        newest = payload;
    return payload;
}

static void bump_free(void *payload)
{
    (void)payload;
}

static void *bump_realloc(void *payload, size_t size)
{
    if (!payload || size == 0)
        return bump_malloc(size);

    ASSERT((char *)payload >= (char *)mem_heap_lo() && (char *)payload < heap_end());
    /* With no header the old size is unknown, but it is at most this. */
    size_t span = (size_t)(heap_end() - (char *)payload);
    if (payload == newest)
        return size <= span || advance(size - span) ? payload : NULL;

    void *moved = bump_malloc(size);
    if (moved)
        memcpy(moved, payload, size < span ? size : span);
    return moved;
}

static void *bump_memalign(size_t boundary, size_t size)
{
    size_t gap = -(uintptr_t)heap_end() & (boundary - 1);
    return size && advance(gap) ? bump_malloc(size) : NULL;
}

static const char *bump_check(void)
{
    if ((uintptr_t)heap_end() % alignment != 0)
        return "the break is not aligned";
    if (newest && (newest < (char *)mem_heap_lo() || newest >= heap_end()))
        return "the newest block is outside the heap";
    return NULL;
}

/* Nothing marks where one block ends and the next begins, so the heap is reported as one. */
static void bump_walk(allocator_visit_t *visit, void *context)
{
    allocator_block_t whole = {.start = mem_heap_lo(),
                               .size = mem_heapsize(),
                               .payload = mem_heap_lo(),
                               .capacity = mem_heapsize(),
                               .allocated = true,
                               .undivided = true};
    if (whole.size > 0)
        visit(&whole, context);
}

static size_t bump_least_block(const allocator_config_t *config, size_t size)
{
    return (size + config->alignment - 1) & ~(config->alignment - 1);
}

static const allocator_t bump = {
    .name = "bump",
    .summary = "takes the next address; no header, and free does nothing",
    .rank = 10,
    .init = bump_init,
    .malloc = bump_malloc,
    .free = bump_free,
    .realloc = bump_realloc,
    .memalign = bump_memalign,
    .check = bump_check,
    .walk = bump_walk,
    .least_block = bump_least_block,
};
ALLOCATOR_REGISTER(bump)
