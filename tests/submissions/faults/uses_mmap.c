#define OWN_FREE
#include "plain.h"

#include <sys/mman.h>

void *metadata;

void mm_free(void *payload)
{
    metadata = mmap(0, 4096, 3, 0x22, -1, 0); /* here */
}
