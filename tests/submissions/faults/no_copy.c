#define OWN_REALLOC
#include "plain.h"

void *mm_realloc(void *payload, size_t size)
{
    return plain_malloc(size);
}
