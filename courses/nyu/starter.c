#include "memlib.h"
#include "mm-common.h"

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

heap_info_t mm_checkheap(bool verbose)
{
    heap_info_t info = {0, 0, 0, 0};
    if (verbose && !is_consistent())
        puts("the blocks do not tile the heap");
    for (char *block = first; block < end; block += block_size(block)) {
        *(is_free(block) ? &info.num_free_chunks : &info.num_allocated_chunks) += 1;
        *(is_free(block) ? &info.free_size : &info.allocated_size) += block_size(block);
    }
    return info;
}
