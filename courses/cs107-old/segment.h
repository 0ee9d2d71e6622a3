/* The simulated heap, which grows by pages. */
#ifndef MDRIVER_CS107_OLD_SEGMENT_H
#define MDRIVER_CS107_OLD_SEGMENT_H

#include <stddef.h>

#define PAGE_SIZE 4096

/* Throws the heap away, and returns the start of a new one. */
void *init_heap_segment(size_t pages);
/* Returns the old end, or NULL. */
void *extend_heap_segment(size_t pages);

void *heap_segment_start(void);
size_t heap_segment_size(void);

#endif
