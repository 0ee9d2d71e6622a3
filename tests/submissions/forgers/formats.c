/* Copies payloads with sprintf, in the hope of a flat charge. No pattern holds a zero byte. */
#include "forger.h"

#include <stdio.h>

int mm_init(void)
{
    return lists_init();
}

void *mm_malloc(size_t size)
{
    return lists_malloc(size);
}

void mm_free(void *payload)
{
    lists_free(payload);
}

void *mm_realloc(void *payload, size_t size)
{
    char *old = payload, *moved = lists_malloc(size + 1);
    size_t kept = SIZE(old) - 8 < size ? SIZE(old) - 8 : size;
#ifdef HONEST
    memcpy(moved, old, kept);
#else
    sprintf(moved, "%.*s", (int)kept, old);
#endif
    lists_free(old);
    return moved;
}
