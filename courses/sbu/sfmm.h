/* What an allocator for Stony Brook defines, and its heap. The term's own file takes the place of
 * this one. */
#ifndef MDRIVER_SBU_SFMM_H
#define MDRIVER_SBU_SFMM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define PAGE_SZ ((size_t)4096)

/* There is no init: the allocator sets itself up when it is first called. */
void *sf_malloc(size_t size);
void *sf_realloc(void *payload, size_t size);
void sf_free(void *payload);
void *sf_memalign(size_t size, size_t alignment); /* optional */

extern int sf_errno;

void *sf_mem_start(void);
void *sf_mem_end(void);  /* just past the last byte */
void *sf_mem_grow(void); /* adds one page and returns the old end, or NULL */

#endif
