/* The allocator under test, made to keep C's promises whatever its course asks of it. None of these
 * is safe to call from two threads at once. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define HEAP_ALIGNMENT 16

/* The first call starts the allocator. `alignment` is a power of two, and at least the above. */
void *heap_allocate(size_t alignment, size_t size, bool zeroed);

/* Whether a block came from heap_allocate. The others take only such blocks. */
bool heap_holds(const void *block);
size_t heap_usable_size(const void *block);
void *heap_resize(void *block, size_t size);
void heap_release(void *block);
