#define OWN_FREE
#include "plain.h"

#include <sys/mman.h>

void *metadata;

void mm_free(void *payload)
{
    metadata = sbrk(64); /* here */
}
