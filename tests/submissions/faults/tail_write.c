#define OWN_MALLOC
#include "plain.h"

void *mm_malloc(size_t size)
{
    char *block = plain_malloc(size);
    if (calls == 2)
        block[-9] = 0; /* here */
    return block;
}
