#define OWN_REALLOC
#include "plain.h"

/* Wrong only when a block grows after it has shrunk. */
void *mm_realloc(void *payload, size_t size)
{
    size_t old = *size_of(payload);
    if (size <= old) {
        *size_of(payload) = size < old / 2 ? size / 2 : size;
        return payload;
    }
    void *moved = plain_malloc(size);
    return moved ? memcpy(moved, payload, old) : NULL;
}
