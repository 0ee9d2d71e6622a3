#include "mdriver_pool.h"

#include "starter_chunks.h"

static char *unused, *limit; /* of the pool */

static char *grow(size_t *size)
{
    if (*size > (size_t)(limit - unused))
        return NULL;
    unused += *size;
    return unused - *size;
}

bool pool_init(void *pool, size_t size)
{
    start();
    unused = pool;
    limit = unused + size;
    return true;
}

void *pool_malloc(size_t size)
{
    return take(size);
}

void pool_free(void *payload)
{
    give_back(payload);
}

void *pool_realloc(void *payload, size_t size)
{
    return resize(payload, size);
}

bool pool_check(void)
{
    return is_consistent();
}
