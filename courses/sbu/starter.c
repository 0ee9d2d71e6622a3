#include "sfmm.h"

#include "starter_chunks.h"

static char *grow(size_t *size)
{
    *size = PAGE_SZ;
    return sf_mem_grow();
}

void *sf_malloc(size_t size)
{
    return take(size);
}

void sf_free(void *payload)
{
    give_back(payload);
}

void *sf_realloc(void *payload, size_t size)
{
    return resize(payload, size);
}
