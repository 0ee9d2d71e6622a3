/* The simulated pages. */
#ifndef MDRIVER_UTAH_MEMLIB_H
#define MDRIVER_UTAH_MEMLIB_H

#include <stddef.h>
#include <unistd.h>

/* Sizes and addresses must be whole pages. Fresh pages are zero, and need not touch any others. */
void *mem_map(size_t size);
void mem_unmap(void *pages, size_t size);
int mem_is_mapped(void *pages, size_t size);

size_t mem_pagesize(void);
size_t mem_heapsize(void); /* the bytes that are mapped now */

/* These unmap everything. mdriver does that for you, and forbids them once there are blocks. */
void mem_init(void);
void mem_reset(void);

#endif
