#include "allocator_interface.h"
#include "memlib.h"

#include "starter_heap.h"

static bool grow(size_t size)
{
    return size <= UINT_MAX && mem_sbrk((unsigned)size) != (void *)-1;
}

int my_init(void)
{
    start(mem_sbrk(0));
    return 0;
}

void *my_malloc(size_t size)
{
    return allocate(size);
}

void my_free(void *payload)
{
    release(payload);
}

void *my_realloc(void *payload, size_t size)
{
    return reallocate(payload, size);
}

/* mdriver -D calls this after each request. */
int my_check(void)
{
    return is_consistent() ? 0 : -1;
}
