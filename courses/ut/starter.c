#include "csbrk.h"
#include "umalloc.h"

#include "starter_chunks.h"

static char *grow(size_t *size)
{
    size_t pages = (*size + PAGESIZE - 1) / PAGESIZE;
    *size = (pages < 16 ? pages : 16) * PAGESIZE;
    return csbrk((intptr_t)*size);
}

int uinit(void)
{
    start();
    return 0;
}

void *umalloc(size_t size)
{
    return take(size);
}

void ufree(void *payload)
{
    give_back(payload);
}

/* mdriver -D calls this after each request. Anything but 0 fails. */
int check_heap(void);
int check_heap(void)
{
    return is_consistent() ? 0 : -1;
}
