#define OWN_FREE
#include "plain.h"

/* Looks for the footer of the block before, even at the first block. */
void mm_free(void *payload)
{
    char *block = (char *)size_of(payload);
    size_t footer = *(volatile size_t *)(block - 8); /* here */
#ifndef CAREFUL
    if (block == mem_heap_lo())
        *(size_t *)(block - footer) = 0;
#endif
}
