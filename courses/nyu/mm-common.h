/* What an allocator for the NYU lab defines. */
#ifndef MDRIVER_MM_COMMON_H
#define MDRIVER_MM_COMMON_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    size_t num_allocated_chunks;
    size_t num_free_chunks;
    size_t allocated_size;
    size_t free_size;
} heap_info_t;

int mm_init(void); /* negative on failure */
void *mm_malloc(size_t size);
void mm_free(void *payload);
void *mm_realloc(void *payload, size_t size);
heap_info_t mm_checkheap(bool verbose);

#endif
