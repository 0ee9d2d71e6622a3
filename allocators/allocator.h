/* The one interface between the harness and an allocator. docs/allocators.md shows how to add
 * one. Fields are only ever added, and a field left out is zero, so initialize them by name.
 */
#ifndef MDRIVER_ALLOCATOR_H
#define MDRIVER_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t alignment; /* of every payload: a power of two, at least 8 */
} allocator_config_t;

/* One block as a walker reports it. */
typedef struct {
    const void *start; /* its first byte, tags included */
    size_t size;
    const void *payload;
    size_t capacity; /* the bytes from `payload` that a caller could use */
    bool allocated;
} allocator_block_t;

typedef void allocator_visit_t(const allocator_block_t *block, void *context);

typedef struct {
    const char *name;
    const char *summary; /* one line, for `mdriver list` */
    int rank;            /* listings go by rank and then by name; without one it comes last */

    /* Starts afresh on an empty heap, forgetting any earlier pass. False if it cannot. */
    bool (*init)(const allocator_config_t *config);

    /* As in C. NULL means out of memory, and is also a legal answer to a size of 0.
     * realloc(p, 0) frees p; a realloc that fails leaves p as it was. */
    void *(*malloc)(size_t size);
    void (*free)(void *payload);
    void *(*realloc)(void *payload, size_t size);

    /* Optional. Without calloc the harness uses malloc and memset. Without memalign it asks
     * malloc for enough extra bytes to hold an aligned block. */
    void *(*calloc)(size_t count, size_t size);
    void *(*memalign)(size_t alignment, size_t size);

    /* Optional. NULL if the heap is consistent, else the invariant that is broken. */
    const char *(*check)(void);

    /* Optional. Visits every block in address order. */
    void (*walk)(allocator_visit_t *visit, void *context);

    /* Takes its memory from the system and not from memlib, so it has no utilization. */
    bool foreign_heap;
} allocator_t;

void allocator_register(const allocator_t *allocator);

/* Makes the `const allocator_t` called `variable` a built-in, with no list to edit. */
#define ALLOCATOR_REGISTER(variable)                                                               \
    __attribute__((constructor)) static void register_##variable(void)                             \
    {                                                                                              \
        allocator_register(&(variable));                                                           \
    }

#endif
