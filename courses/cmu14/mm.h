/* What an allocator for CMU's 2014 lab defines. */
#ifndef MDRIVER_MM_H
#define MDRIVER_MM_H

#include <stdio.h>

int mm_init(void); /* negative on failure */
void *mm_malloc(size_t size);
void mm_free(void *payload);
void *mm_realloc(void *payload, size_t size);
void *mm_calloc(size_t count, size_t size); /* optional */

/* It returns void in some terms and int in others; mdriver passes in what the file has. */
#ifdef MDRIVER_CHECKER_TYPE
MDRIVER_CHECKER_TYPE mm_checkheap(int verbose);
#endif

#endif
