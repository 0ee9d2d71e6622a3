/* An allocator to start from: a list of the free blocks in order of address, searched by first fit.
 * The pieces of memory that it is given need not touch each other.
 *
 *   allocated  | size | payload ... |
 *   free       | size | next | ...  |
 *
 * It is correct, and neither quick nor frugal. Some things to try, in order:
 *   1. Give each block a footer, so that free finds its neighbours without a search.
 *   2. Keep a list for each class of sizes.
 *   3. Make the header smaller.
 *
 * After each change, run `mdriver` in this folder, and then `mdriver stress`.
 */
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

/* A header takes a whole unit of alignment, so that the payload after it is aligned. */
enum { HEADER = 16 };

typedef struct chunk {
    size_t size; /* with the header */
    struct chunk *next;
} chunk_t;

static chunk_t *free_list;

/* Gets more memory, and sets *size to how much. That may be less than was asked for. NULL if there
 * is no more. */
static char *grow(size_t *size);

static inline void start(void)
{
    free_list = NULL;
}

static chunk_t *after(chunk_t *chunk, size_t bytes)
{
    return (chunk_t *)(void *)((char *)chunk + bytes);
}

static chunk_t *chunk_of(void *payload)
{
    return (chunk_t *)(void *)((char *)payload - HEADER);
}

static void merge_with_next(chunk_t *chunk)
{
    if (chunk->next && after(chunk, chunk->size) == chunk->next) {
        chunk->size += chunk->next->size;
        chunk->next = chunk->next->next;
    }
}

static void insert(chunk_t *chunk)
{
    chunk_t **link = &free_list, *previous = NULL;
    for (; *link && *link < chunk; link = &previous->next)
        previous = *link;
    chunk->next = *link;
    *link = chunk;
    merge_with_next(chunk);
    if (previous)
        merge_with_next(previous);
}

static chunk_t *remove_first_fit(size_t size)
{
    chunk_t **link = &free_list;
    while (*link && (*link)->size < size)
        link = &(*link)->next;
    chunk_t *found = *link;
    if (found && found->size > size) { /* the rest takes its place in the list */
        *link = after(found, size);
        **link = (chunk_t){found->size - size, found->next};
        found->size = size;
    } else if (found) {
        *link = found->next;
    }
    return found;
}

static void *take(size_t payload_size)
{
    if (payload_size == 0 || payload_size > (size_t)-1 / 4) /* the sums must not overflow */
        return NULL;
    size_t size = HEADER + (payload_size + HEADER - 1) / HEADER * HEADER;
    chunk_t *chunk;
    while (!(chunk = remove_first_fit(size))) {
        size_t got = size;
        chunk_t *more = (chunk_t *)(void *)grow(&got);
        if (!more)
            return NULL;
        more->size = got;
        insert(more);
    }
    return (char *)chunk + HEADER;
}

static void give_back(void *payload)
{
    if (payload)
        insert(chunk_of(payload));
}

static inline void *resize(void *payload, size_t size)
{
    size_t old_size = payload ? chunk_of(payload)->size - HEADER : 0;
    void *moved = take(size);
    if (moved && payload)
        memcpy(moved, payload, old_size < size ? old_size : size);
    if (moved || size == 0)
        give_back(payload);
    return moved;
}

static inline void *take_zeros(size_t count, size_t size)
{
    void *payload = size > 0 && count <= (size_t)-1 / size ? take(count * size) : NULL;
    return payload ? memset(payload, 0, count * size) : NULL;
}

/* Free blocks must be in order, and apart. Add a check for each invariant that you introduce. */
static inline bool is_consistent(void)
{
    chunk_t *chunk = free_list;
    while (chunk && (!chunk->next || after(chunk, chunk->size) < chunk->next))
        chunk = chunk->next;
    return !chunk;
}
