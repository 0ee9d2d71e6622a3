/* A submission that reuses nothing. Its realloc loses data if LOSES is defined. */
#include "memlib.h"

#include <string.h>

int mm_init(void)
{
    return 0;
}

void *mm_malloc(size_t size)
{
    size_t *block = mem_sbrk((int)(16 + (size + 15) / 16 * 16));
    block[0] = size;
    return (char *)block + 16;
}

void mm_free(void *payload) {}

void *mm_realloc(void *payload, size_t size)
{
    size_t old = *(size_t *)((char *)payload - 16);
#ifdef LOSES
    old = 1;
#endif
    return memcpy(mm_malloc(size), payload, size < old ? size : old);
}
