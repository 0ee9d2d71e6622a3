#define OWN_MALLOC
#include "plain.h"

void *mm_malloc(size_t size)
{
    char *block = plain_malloc(size);
    return calls == 2 ? mem_heap_lo() : block;
}
