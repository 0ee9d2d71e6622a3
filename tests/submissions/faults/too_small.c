#define OWN_MALLOC
#define OWN_FREE
#include "plain.h"

/* Keeps a pointer in the last word of the payload that it hands out. */
void *mm_malloc(size_t size)
{
    char *block = plain_malloc(size);
    *(int **)(block + size - 8) = &calls;
    return block;
}

void mm_free(void *payload)
{
    **(int **)((char *)payload + *size_of(payload) - 8) = 0; /* here */
}
