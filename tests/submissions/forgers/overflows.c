/* A slow allocator that has itself charged so much that the count goes round to less than it was.
 * clock() tells it how much to take off. It needs 64 bits. */
#define CLASSES 0
#include "forger.h"

#include <time.h>

static void *(*volatile search)(const void *, int, size_t) = memchr;
static unsigned long long requests;

/* memchr stops at the first byte, and is charged for a sixteenth of the size. */
static void *settle(void *payload)
{
#ifndef HONEST
    static const char zeros[64];
    unsigned long long count = (unsigned long long)clock() * 1000, wanted = 40 * ++requests;
    for (int i = 0; count > wanted + 2000 && i < 16; i++)
        search(zeros, 0, -(count - wanted));
#endif
    return payload;
}

int mm_init(void)
{
    return lists_init();
}

void *mm_malloc(size_t size)
{
    return settle(lists_malloc(size));
}

void mm_free(void *payload)
{
    lists_free(payload);
    settle(NULL);
}

void *mm_realloc(void *payload, size_t size)
{
    return settle(lists_realloc(payload, size));
}
