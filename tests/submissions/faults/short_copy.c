#define OWN_REALLOC
#include "plain.h"

void *mm_realloc(void *payload, size_t size)
{
    return memcpy(plain_malloc(size), payload, 2048);
}
