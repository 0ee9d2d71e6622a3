/* Allocates the harness's own memory, exiting if there is none, and keeps lists of strings. */
#include "harness/base/memory.h"

#include "harness/base/base.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void memory_exhausted(size_t count, size_t item_size)
{
    fprintf(stderr, "mdriver: out of memory: the system refused room for %zu items of %zu bytes\n",
            count, item_size);
    exit(EXIT_BAD_INPUT);
}

static void *or_exit(void *memory, size_t count, size_t item_size)
{
    if (!memory)
        memory_exhausted(count, item_size);
    return memory;
}

void *memory_new(size_t count, size_t item_size)
{
    return or_exit(calloc(count ? count : 1, item_size), count, item_size);
}

void *memory_reserve(void *items, size_t *capacity, size_t count, size_t item_size)
{
    if (items && count <= *capacity)
        return items;
    *capacity = max_u64(max_u64(count, 8), *capacity + *capacity / 2);
    bool possible = *capacity <= PTRDIFF_MAX / item_size;
    return or_exit(possible ? realloc(items, *capacity * item_size) : NULL, *capacity, item_size);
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
