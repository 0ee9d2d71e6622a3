#include "memlib.h"
#include "mm.h"

#include "starter_heap.h"

static bool grow(size_t size)
{
    return mem_sbrk((intptr_t)size) != (void *)-1;
}

bool mm_init(void)
{
    start(mem_sbrk(0));
    return true;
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

void *mm_calloc(size_t count, size_t size)
{
    void *payload = count && size <= (size_t)-1 / count ? allocate(count * size) : NULL;
    return payload ? memset(payload, 0, count * size) : NULL;
}

/* mdriver -D calls this after each request. */
bool mm_checkheap(int line)
{
    (void)line;
    return is_consistent();
}
