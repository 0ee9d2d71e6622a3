/* What an allocator for the CMU and Penn State labs defines. */
#ifndef MDRIVER_MM_H
#define MDRIVER_MM_H

#include <stdbool.h>
#include <stdio.h>

bool mm_init(void); /* false on failure */
void *mm_malloc(size_t size);
void mm_free(void *payload);
void *mm_realloc(void *payload, size_t size);
void *mm_calloc(size_t count, size_t size);
bool mm_checkheap(int line); /* false if the heap is inconsistent */

#endif
