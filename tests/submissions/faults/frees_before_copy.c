#define OWN_REALLOC
#include "plain.h"

void *mm_realloc(void *payload, size_t size)
{
    size_t old = *size_of(payload);
    *(volatile int *)payload = 0; /* here */
    return memcpy(plain_malloc(size), payload, size < old ? size : old);
}
