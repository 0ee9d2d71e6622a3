#include "allocator.h"
#include "segment.h"

#include "starter_chunks.h"

static char *grow(size_t *size)
{
    size_t pages = (*size + PAGE_SIZE - 1) / PAGE_SIZE;
    *size = pages * PAGE_SIZE;
    return extend_heap_segment(pages);
}

bool myinit(void)
{
    start();
    return init_heap_segment(0) != NULL;
}

void *mymalloc(size_t size)
{
    return take(size);
}

void myfree(void *payload)
{
    give_back(payload);
}

void *myrealloc(void *payload, size_t size)
{
    return resize(payload, size);
}

bool validate_heap(void)
{
    return is_consistent();
}
