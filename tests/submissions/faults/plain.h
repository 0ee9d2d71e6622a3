/* A sound CS:APP allocator that reuses nothing. Each file beside this one changes it in one way,
 * by defining a hook first, and marks the line that mdriver must name with "here". */
#include "memlib.h"
#include "mm.h"

#include <stdlib.h>
#include <string.h>

static int calls, passes;

static size_t *size_of(void *payload)
{
    return (size_t *)((char *)payload - 8);
}

static void *plain_malloc(size_t size)
{
    char *block = mem_sbrk(8 + (size + 7) / 8 * 8);
    if (block == (void *)-1)
        return NULL;
    calls++;
    *size_of(block + 8) = size;
    return block + 8;
}

int mm_init(void)
{
    calls = 0;
    passes++;
    return 0;
}

#ifndef OWN_MALLOC
void *mm_malloc(size_t size)
{
    return plain_malloc(size);
}
#endif

#ifndef OWN_FREE
void mm_free(void *payload) {}
#endif

#ifndef OWN_REALLOC
void *mm_realloc(void *payload, size_t size)
{
    void *moved = plain_malloc(size);
    size_t old = *size_of(payload);
    return moved ? memcpy(moved, payload, size < old ? size : old) : NULL;
}
#endif
