#include "dataseg.h"
#include "memmgr.h"

#include "starter_chunks.h"

#include <assert.h>

static char *grow(size_t *size)
{
    char *got = ds_sbrk((intptr_t)*size);
    return got == (void *)-1 ? NULL : got;
}

void mm_init(AllocationPolicy policy)
{
    (void)policy;
    start();
}

void *mm_malloc(size_t size)
{
    return take(size);
}

void mm_free(void *payload)
{
    give_back(payload);
}

void *mm_realloc(void *payload, size_t size)
{
    return resize(payload, size);
}

void *mm_calloc(size_t count, size_t size)
{
    return take_zeros(count, size);
}

void mm_setloglevel(int level)
{
    (void)level;
}

/* mdriver -D calls this after each request. */
void mm_check(void)
{
    assert(is_consistent());
}
