/* What an allocator for the paged CS107 lab defines. */
#ifndef MDRIVER_CS107_OLD_ALLOCATOR_H
#define MDRIVER_CS107_OLD_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

bool myinit(void); /* it calls init_heap_segment */
void *mymalloc(size_t size);
void myfree(void *payload);
void *myrealloc(void *payload, size_t size);
bool validate_heap(void); /* called after each request, unless -q is given */

#endif
