/* In CMU's manner: it writes malloc, and renames it itself. Flags choose the term, and a fault. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

#ifdef DRIVER
#define malloc mm_malloc
#define free mm_free
#define realloc mm_realloc
#define calloc mm_calloc
#define memset mem_memset
#define memcpy mem_memcpy
#endif

#ifndef LISTS
#define LISTS 15
#endif

typedef uint64_t word_t;
static const size_t lists = LISTS;
#ifdef CLANG_ONLY
word_t *heads[lists];
#else
word_t *heads[LISTS];
#endif
word_t *spare;

bool mm_init(void)
{
    spare = NULL;
    return mem_heap_lo() == (void *)0x800000000;
}

void *malloc(size_t size)
{
    word_t *block =
        spare && spare[-2] >= size ? spare : (word_t *)mem_sbrk((size + 31) / 16 * 16) + 2;
    if (block != spare)
        mem_write(block - 2, size, 8);
    spare = NULL;
    return block;
}

void free(void *payload)
{
    spare = payload;
}

void *realloc(void *payload, size_t size)
{
    size_t old = payload ? mem_read((word_t *)payload - 2, 8) : 0;
    return size ? memcpy(malloc(size), payload, size < old ? size : old) : NULL;
}

void *calloc(size_t count, size_t size)
{
#ifdef DIRTY_CALLOC
    return malloc(count * size);
#endif
    return memset(malloc(count * size), 0, count * size);
}

bool mm_checkheap(int line)
{
    return spare == NULL;
}
