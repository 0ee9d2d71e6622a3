#include "allocator.h"
#include "debug_break.h"

#include "starter_heap.h"

static char *limit; /* of the segment */

static bool grow(size_t size)
{
    return size <= (size_t)(limit - end);
}

bool myinit(void *start_of_heap, size_t size)
{
    start(start_of_heap);
    limit = first + size;
    return true;
}

void *mymalloc(size_t size)
{
    return allocate(size);
}

void myfree(void *payload)
{
    release(payload);
}

void *myrealloc(void *payload, size_t size)
{
    return reallocate(payload, size);
}

bool validate_heap(void)
{
    return is_consistent();
}
