/* The allocators in this folder are wrong on purpose, each in one way, and are linked only into
 * the tests' copy of mdriver. They start from this sound one, in which each block is a 16-byte
 * header and a payload at the break. */
#ifndef MDRIVER_TEST_PLAIN_H
#define MDRIVER_TEST_PLAIN_H

#include "allocators/allocator.h"
#include "memlib.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int passes, calls;

static inline bool plain_init(const allocator_config_t *config)
{
    (void)config;
    passes++;
    calls = 0;
    return true;
}

static inline void *plain_malloc(size_t size)
{
    size_t *header = mem_sbrk(16 + (size + 15) / 16 * 16);
    calls++;
    if (header == MEM_SBRK_FAILED)
        return NULL;
    *header = size;
    return header + 2;
}

static inline void plain_free(void *payload)
{
    (void)payload;
}

static inline size_t plain_size(void *payload)
{
    return payload ? ((size_t *)payload)[-2] : 0;
}

static inline void *plain_realloc(void *payload, size_t size)
{
    void *moved = plain_malloc(size);
    if (moved && payload)
        memcpy(moved, payload, size < plain_size(payload) ? size : plain_size(payload));
    return moved;
}

/* Registers the sound allocator with some of its fields replaced. */
#pragma GCC diagnostic ignored "-Woverride-init"
#define BROKEN(id, ...)                                                                            \
    static const allocator_t id##_allocator = {.name = #id,                                        \
                                               .init = plain_init,                                 \
                                               .malloc = plain_malloc,                             \
                                               .free = plain_free,                                 \
                                               .realloc = plain_realloc,                           \
                                               __VA_ARGS__};                                       \
    ALLOCATOR_REGISTER(id##_allocator)

#endif
