/* Utah's memlib, over mdriver's heap. */
#include "mdriver_glue.h"
#include "memlib.h"

#define PAGE 4096

static uint64_t maps;

/* Someone else's page comes before calls 1, 2, 4, 8 and so on. */
void *mem_map(size_t size)
{
    maps++;
    if ((maps & (maps - 1)) == 0)
        mdriver_gap(PAGE, false);
    return mdriver_map(size);
}

void mem_unmap(void *pages, size_t size)
{
    mdriver_unmap(pages, size);
}

int mem_is_mapped(void *pages, size_t size)
{
    return mdriver_is_held(pages, size);
}

size_t mem_heapsize(void)
{
    return mdriver_held();
}

void mem_reset(void)
{
    mdriver_empty();
    maps = 0;
}
