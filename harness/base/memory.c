#include "harness/base/memory.h"

#include "harness/base/base.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* Linux 5.14; older kernels refuse it, which does no harm */
#endif

#define HUGE_PAGE (2 * MIB)

static void *or_exit(void *memory, size_t count, size_t item_size)
{
    if (memory)
        return memory;
    fprintf(stderr, "mdriver: out of memory: the system refused room for %zu items of %zu bytes\n",
            count, item_size);
    exit(EXIT_BAD_INPUT);
}

void *memory_new(size_t count, size_t item_size)
{
    return or_exit(calloc(count ? count : 1, item_size), count, item_size);
}

/* A fault for each page of a trace costs more than parsing the requests that fill it. The advice
 * covers every page that the block touches: advice on a part would split the mapping of a large
 * block, and realloc would then have to copy what it could have remapped. */
static void advise(void *block, size_t size, int advice)
{
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE), start = (uintptr_t)block & ~(page - 1);
    madvise((void *)start, (uintptr_t)block + size - start, advice);
}

void *memory_reserve(void *items, size_t *capacity, size_t count, size_t item_size)
{
    if (items && count <= *capacity)
        return items;
    *capacity = max_u64(max_u64(count, 8), *capacity + *capacity / 2);
    bool possible = *capacity <= PTRDIFF_MAX / item_size;
    items = or_exit(possible ? realloc(items, *capacity * item_size) : NULL, *capacity, item_size);
    if (*capacity * item_size >= 4 * HUGE_PAGE)
        advise(items, malloc_usable_size(items), MADV_HUGEPAGE);
    return items;
}

/* A huge page is cleared whole, so it pays only for a list that fills half of one. */
void *memory_expect(void *items, size_t *capacity, size_t likely, size_t most, size_t item_size)
{
    if (likely <= *capacity || most > (PTRDIFF_MAX - HUGE_PAGE) / item_size)
        return items;
    bool huge = likely * item_size >= HUGE_PAGE / 2;
    size_t size = huge ? align_up(most * item_size, HUGE_PAGE) : likely * item_size;
    void *larger = huge ? aligned_alloc(HUGE_PAGE, size) : malloc(size);
    if (!larger)
        return items;
    if (size >= 16 * KIB)
        advise(larger, size, huge ? MADV_HUGEPAGE : MADV_POPULATE_WRITE);
    if (items)
        memcpy(larger, items, *capacity * item_size);
    free(items);
    *capacity = size / item_size;
    return larger;
}

char *memory_copy_string(const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(memory_new(size, 1), text, size);
}

void strings_add(strings_t *strings, const char *text)
{
    LIST_PUSH(*strings, memory_copy_string(text));
}

void strings_add_all(strings_t *strings, const strings_t *more)
{
    for (size_t i = 0; i < more->count; i++)
        strings_add(strings, more->items[i]);
}

bool strings_have(const strings_t *strings, const char *text)
{
    for (size_t i = 0; i < strings->count; i++)
        if (strcmp(strings->items[i], text) == 0)
            return true;
    return false;
}

void strings_free(strings_t *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    free(strings->items);
    *strings = (strings_t){0};
}
