/* The one interface between the harness and an allocator. docs/allocators.md shows how to add
 * one. Fields are only ever added, and a field left out is zero, so initialize them by name.
 */
#ifndef MDRIVER_ALLOCATOR_H
#define MDRIVER_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

#define ALLOCATOR_MAX_KEYS 12

/* A policy that can be chosen as name:key=value. */
typedef struct {
    const char *name;
    const char *help;           /* one line, for `mdriver list` */
    const char *const *choices; /* ends with NULL; the first is the default. NULL for a size */
    size_t fallback;            /* the default of a size */
} allocator_key_t;

typedef struct {
    size_t alignment; /* of every payload: a power of two, at least 8 */
    /* By position in allocator_t.keys: the index of the choice, or the size. */
    size_t values[ALLOCATOR_MAX_KEYS];
    /* For a collector: the program's variables, each NULL or a payload. They change between
     * calls. During realloc the old payload is still among them. */
    void *const *roots;
    size_t root_count;
} allocator_config_t;

/* What a collector has done since init. */
typedef struct {
    size_t collections;
    size_t bytes_reclaimed;
} allocator_collected_t;

/* One block as a walker reports it. */
typedef struct {
    const void *start; /* its first byte, tags included */
    size_t size;
    const void *payload;
    size_t capacity; /* the bytes from `payload` that a caller could use */
    bool allocated;
    bool undivided;        /* it holds any number of payloads, with nothing to mark their ends */
    const void *next_free; /* the start of the block after it on a free list, or NULL */
    bool listed;           /* it is on a free list, perhaps as the last or only block */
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

    /* Optional, and needs no init. The smallest block, tags included, that holds `size` bytes. */
    size_t (*least_block)(const allocator_config_t *config, size_t size);

    /* Optional. The keys end with a NULL name. `refuse` needs no init, and gives NULL, or why
     * these values cannot go together and what can. */
    const allocator_key_t *keys;
    const char *(*refuse)(const allocator_config_t *config);

    /* Makes it a collector. The harness then never calls free, but drops the block's root, and
     * requires every block that can be reached from the roots to stay intact. */
    allocator_collected_t (*collected)(void);

    /* Takes its memory from the system and not from memlib, so it has no utilization. */
    bool foreign_heap;

    /* Marks the form of a design that takes keys, where the plain form of the same name takes
     * none. It is not listed by itself. */
    bool variant;
} allocator_t;

/* `source` is the file that defines it, which --cost compiles again. */
void allocator_register_source(const allocator_t *allocator, const char *source);
#define allocator_register(allocator) allocator_register_source(allocator, __FILE__)

/* Makes the `const allocator_t` called `variable` a built-in, with no list to edit. */
#define ALLOCATOR_REGISTER(variable)                                                               \
    __attribute__((constructor)) static void register_##variable(void)                             \
    {                                                                                              \
        allocator_register(&(variable));                                                           \
    }

#endif
