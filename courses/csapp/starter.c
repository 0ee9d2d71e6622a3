#include "memlib.h"
#include "mm.h"

#include "starter_heap.h"

static bool grow(size_t size)
{
    return size <= INT_MAX && mem_sbrk((int)size) != (void *)-1;
}

int mm_init(void)
{
    start(mem_sbrk(0));
    return 0;
}

void *mm_malloc(size_t size)
{
    return allocate(size);
}

void mm_free(void *payload)
{
    release(payload);
}

void *mm_realloc(void *payload, size_t size)
{
    return reallocate(payload, size);
}

/* mdriver -D calls this after each request. */
int mm_check(void);
int mm_check(void)
{
    return is_consistent();
}
