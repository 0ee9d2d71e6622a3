/* The part of memlib.h that is the same in every course. mem_sbrk is not: its argument differs. */
#ifndef MDRIVER_MEMLIB_CORE_H
#define MDRIVER_MEMLIB_CORE_H

#include <stddef.h>
#include <unistd.h>

/* The first byte of the heap, and the last. */
void *mem_heap_lo(void);
void *mem_heap_hi(void);

size_t mem_heapsize(void);
size_t mem_pagesize(void);

/* These empty the heap. mdriver does that for you, and forbids them once blocks are in it. */
void mem_init(void);
void mem_deinit(void);
void mem_reset_brk(void);

#endif
