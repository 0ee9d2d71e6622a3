/* The simulated heap. */
#ifndef MDRIVER_COURSE_MEMLIB_H
#define MDRIVER_COURSE_MEMLIB_H

#include "memlib_core.h"

#include <stdbool.h>
#include <stdint.h>

/* Grows the heap and returns the old break, or (void *)-1. The heap cannot shrink. */
void *mem_sbrk(intptr_t increment);

void *mem_memcpy(void *to, const void *from, size_t size);
void *mem_memset(void *to, int byte, size_t size);

/* Loads or stores the low `size` bytes of a word. */
uint64_t mem_read(const void *address, size_t size);
void mem_write(void *address, uint64_t value, size_t size);

/* Prints `count` bytes from base + offset, for use in a debugger. */
void hprobe(void *base, int offset, size_t count);

/* The same functions, under their names in later terms. */
void *mm_sbrk(intptr_t increment);
void *mm_heap_lo(void);
void *mm_heap_hi(void);
size_t mm_heapsize(void);
size_t mm_pagesize(void);
void *mm_memcpy(void *to, const void *from, size_t size);
void *mm_memset(void *to, int byte, size_t size);

#endif
