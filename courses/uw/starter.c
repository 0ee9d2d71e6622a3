#include "memlib.h"
#include "mm.h"

#include "starter_chunks.h"

/* The lab's blocks keep these two bits in their sizes. Once yours have footers, so can they. */
#define TAG_USED 1
#define TAG_PRECEDING_USED 2

static char *grow(size_t *size)
{
    char *got = mem_sbrk(*size);
    return got == (void *)-1 ? NULL : got;
}

int mm_init(void)
{
    start();
    return 0;
}

void *mm_malloc(size_t size)
{
    return take(size);
}

void mm_free(void *payload)
{
    give_back(payload);
}
