/* For the pool course: it uses only the largest power of two that fits the pool, and never reuses a
 * block. So it needs a larger pool than it is seen to use. */
#include <stdbool.h>
#include <stddef.h>

static char *next, *end;

bool pool_init(void *start, size_t size)
{
    size_t usable = 1;
    while (2 * usable <= size)
        usable *= 2;
    next = start;
    end = next + usable;
    return true;
}

void *pool_malloc(size_t size)
{
    size = (size + 7) / 8 * 8;
    if (size > (size_t)(end - next))
        return NULL;
    next += size;
    return next - size;
}

void pool_free(void *payload)
{
    (void)payload;
}

#ifdef MEMALIGN
void *pool_memalign(size_t alignment, size_t size)
{
    next += -(size_t)next % alignment;
    return pool_malloc(size);
}
#endif
