/* What a CS107 allocator defines. There is no sbrk: myinit is given the whole heap. */
#ifndef MDRIVER_CS107_ALLOCATOR_H
#define MDRIVER_CS107_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)

bool myinit(void *start_of_heap, size_t size);
void *mymalloc(size_t size);
void myfree(void *payload);
void *myrealloc(void *payload, size_t size);
bool validate_heap(void); /* called after each request, unless -q is given */

#endif
