/* Growing arrays on huge pages, for reading traces: a fault for each small page costs more than
 * parsing the requests that fill it. An array too small to fill huge pages of its own shares those
 * of a region, whose room is used again once all its arrays are released. */
#pragma once

#include "harness/base/base.h"
#include "harness/base/memory.h"

/* From this size on an array has pages of its own, and room that it never uses costs no memory. */
#define HUGE_ARRAY_OWN_PAGES (8 * MIB)

/* For the traces themselves, and for what is needed only while one is built. */
typedef enum { REGION_LASTING, REGION_BRIEF, REGION_KINDS } region_kind_t;

/* As memory_reserve. The array must never go to free, realloc or LIST_PUSH. */
__attribute__((returns_nonnull)) void *huge_array_reserve(region_kind_t kind, void *items,
                                                          size_t *capacity, size_t count,
                                                          size_t item_size);

/* The same as a hint: if the system has no room, nothing changes. */
void *huge_array_expect(region_kind_t kind, void *items, size_t *capacity, size_t count,
                        size_t item_size);

/* As memory_new, for at least one item. */
__attribute__((returns_nonnull)) void *huge_array_new(region_kind_t kind, size_t count,
                                                      size_t item_size);

void huge_array_release(void *items);

/* These take a LIST_OF. */
#define HUGE_ARRAY_RESERVE(kind, list, room)                                                       \
    ((list).items = (room) <= (list).capacity                                                      \
                        ? (list).items                                                             \
                        : huge_array_reserve(kind, (list).items, &(list).capacity, room,           \
                                             sizeof(*(list).items)))
#define HUGE_ARRAY_EXPECT(kind, list, room)                                                        \
    ((list).items =                                                                                \
         huge_array_expect(kind, (list).items, &(list).capacity, room, sizeof(*(list).items)))
#define HUGE_ARRAY_PUSH(kind, list, ...)                                                           \
    (HUGE_ARRAY_RESERVE(kind, list, (list).count + 1), (list).items[(list).count++] = (__VA_ARGS__))
