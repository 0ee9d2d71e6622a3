/* The simulated heap. */
#ifndef MDRIVER_COURSE_MEMLIB_H
#define MDRIVER_COURSE_MEMLIB_H

#include "memlib_core.h"

#include <stdbool.h>

#define ALIGNMENT 16

/* Grows the heap and returns the old break, or (void *)-1. The heap cannot shrink. */
void *mem_sbrk(int increment);

/* Rounds a size up to the alignment; tells whether an address is on it. */
size_t align(size_t size);
bool is_aligned(char *address);

#endif
