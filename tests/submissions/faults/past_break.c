#define OWN_MALLOC
#include "plain.h"

void *mm_malloc(size_t size)
{
    char *block = plain_malloc(size);
    if (calls == 2)
        ((char *)mem_heap_hi())[501] = 1; /* here */
    return block;
}
