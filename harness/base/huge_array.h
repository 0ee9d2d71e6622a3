/* Growing arrays on huge pages, for reading traces: a fault for each small page costs more than
 * parsing the requests that fill it. An array too small to fill huge pages of its own shares those
 * of a pool, whose room is used again once all its arrays are released. */
#ifndef MDRIVER_HUGE_ARRAY_H
#define MDRIVER_HUGE_ARRAY_H

#include "harness/base/base.h"
#include "harness/base/memory.h"

/* From this size on an array has pages of its own, and room that it never uses costs no memory. */
#define POOL_OWN_PAGES (8 * MIB)

/* For the traces themselves, and for what is needed only while one is built. */
typedef enum { POOL_LASTING, POOL_BRIEF, POOLS } pool_t;

/* As memory_reserve. The array must go to pool_release, never to free, realloc or LIST_PUSH. */
__attribute__((returns_nonnull)) void *pool_reserve(pool_t pool, void *items, size_t *capacity,
                                                    size_t count, size_t item_size);

/* The same as a hint: if the system has no room, nothing changes. */
void *pool_expect(pool_t pool, void *items, size_t *capacity, size_t count, size_t item_size);

/* As memory_new, for at least one item. */
__attribute__((returns_nonnull)) void *pool_new(pool_t pool, size_t count, size_t item_size);

void pool_release(void *items);

/* These take a LIST_OF. */
#define POOL_RESERVE(pool, list, room)                                                             \
    ((list).items = (room) <= (list).capacity ? (list).items                                       \
                                              : pool_reserve(pool, (list).items, &(list).capacity, \
                                                             room, sizeof(*(list).items)))
#define POOL_EXPECT(pool, list, room)                                                              \
    ((list).items = pool_expect(pool, (list).items, &(list).capacity, room, sizeof(*(list).items)))
#define POOL_PUSH(pool, list, ...)                                                                 \
    (POOL_RESERVE(pool, list, (list).count + 1), (list).items[(list).count++] = (__VA_ARGS__))

#endif
