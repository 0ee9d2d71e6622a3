/* Right only where size_t has 8 bytes. */
#include "memlib.h"
#include "mm.h"

int mm_init()
{
    return 0;
}

void *mm_malloc(size_t size)
{
    size_t *header = mem_sbrk(8 + (size + 7) / 8 * 8);
    *header = size;
    return header + 1;
}

void mm_free(void *payload) {}

void *mm_realloc(void *payload, size_t size)
{
    uint64_t old = ((size_t *)payload)[-1];
    return __builtin_memcpy(mm_malloc(size), payload, size < old ? size : old);
}
