#include <stdint.h>
#include <unistd.h>

#include "starter_chunks.h"

void *malloc(size_t size);
void free(void *payload);
void *realloc(void *payload, size_t size);
void *calloc(size_t count, size_t size);

static char *grow(size_t *size)
{
    char *got = sbrk((intptr_t)*size);
    return got == (void *)-1 ? NULL : got;
}

void *malloc(size_t size)
{
    return take(size);
}

void free(void *payload)
{
    give_back(payload);
}

void *realloc(void *payload, size_t size)
{
    return resize(payload, size);
}

void *calloc(size_t count, size_t size)
{
    return take_zeros(count, size);
}
