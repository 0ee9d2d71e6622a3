/* What an allocator for MIT 6.172 defines. */
#ifndef MDRIVER_ALLOCATOR_INTERFACE_H
#define MDRIVER_ALLOCATOR_INTERFACE_H

#include <assert.h>
#include <stdlib.h>

int my_init(void); /* negative on failure */
void *my_malloc(size_t size);
void my_free(void *payload);
void *my_realloc(void *payload, size_t size);
int my_check(void); /* negative if the heap is inconsistent */

/* Optional, and never called. */
void my_reset_brk(void);
void *my_heap_lo(void);
void *my_heap_hi(void);

#endif
