/* Built-in allocators by name, on a heap in this process, for the unit tests. */
#ifndef MDRIVER_TEST_HEAPS_H
#define MDRIVER_TEST_HEAPS_H

#include "harness/subject/builtin.h"
#include "harness/subject/keys.h"
#include "memlib.h"
#include "memlib_control.h"
#include "tests/unit/test.h"

/* `name` may have keys. */
static inline allocator_config_t config_for(const char *name, size_t alignment)
{
    allocator_config_t config;
    text_t error = {0};
    CHECK(builtin_find(name));
    keys_configure(builtin_find(name), name, alignment, &config, &error);
    CHECK_TEXT(text_string(&error), "");
    return config;
}

/* Every key of `allocator` at its default. It may be a variant, which a bare name does not find. */
static inline allocator_config_t default_config(const allocator_t *allocator, size_t alignment)
{
    allocator_config_t config;
    text_t error = {0};
    CHECK(keys_configure(allocator, allocator->name, alignment, &config, &error));
    return config;
}

static inline const allocator_t *start_heap(const char *name, size_t alignment, size_t limit)
{
    test_case("%s", name);
    allocator_config_t config = config_for(name, alignment);
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, limit) && builtin_find(name)->init(&config));
    return builtin_find(name);
}

static inline size_t heap_offset(const void *payload)
{
    CHECK(payload);
    return (size_t)((const char *)payload - (char *)mem_heap_lo());
}

static inline void picture_block(const allocator_block_t *block, void *picture)
{
    text_printf(picture, "[%zu %s]", block->capacity, block->allocated ? "used" : "free");
}

/* Checks the heap, and that it looks like "[8 used][16 free]", by each block's capacity. */
#define CHECK_HEAP(allocator, expected)                                                            \
    do {                                                                                           \
        text_t picture = {0};                                                                      \
        CHECK(!(allocator)->check());                                                              \
        (allocator)->walk(picture_block, &picture);                                                \
        CHECK_TEXT(text_string(&picture), expected);                                               \
        text_free(&picture);                                                                       \
    } while (0)

#endif
