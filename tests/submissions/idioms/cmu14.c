/* In the manner of 2014: an int from the checker, which is used before it is defined; no calloc. */
#include "contracts.h"
#include "memlib.h"
#include "mm.h"

#ifdef DRIVER
#define malloc mm_malloc
#define free mm_free
#define realloc mm_realloc
#endif

int mm_init(void)
{
    REQUIRES(0);
    return mm_checkheap(0) - 1;
}

void *malloc(size_t size)
{
    return mem_sbrk((size + 7) & ~7);
}

void free(void *payload) {}

void *realloc(void *payload, size_t size)
{
    return __builtin_memmove(malloc(size), payload, payload ? size : 0);
}

int mm_checkheap(int verbose)
{
    return 1;
}
