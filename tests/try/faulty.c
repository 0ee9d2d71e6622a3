/* A CS:APP allocator that never reuses memory. The tests build it with one of the macros below. */
#include "memlib.h"
#include "mm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define IS_ODD(size) ((size) >= 777 && (size) < 800) /* no other call of the program's is */

int mm_init(void)
{
    return 0;
}

void *mm_malloc(size_t size)
{
#ifdef CRASHES
    if (IS_ODD(size))
        abort();
#endif
#ifdef PRINTS
    if (IS_ODD(size))
        printf("a large block\n");
#endif
#ifdef USES_MALLOC
    if (IS_ODD(size))
        return malloc(size);
#endif
    char *start = mem_sbrk((int)(8 + (size + 7) / 8 * 8));
    if (start == (void *)-1)
        return NULL;
    memcpy(start, &size, sizeof size);
#ifdef NARROW
    return (void *)(size_t)(unsigned)(size_t)(start + 8);
#else
    return start + 8;
#endif
}

void mm_free(void *payload)
{
    (void)payload;
}

void *mm_realloc(void *payload, size_t size)
{
    size_t old = 0;
    void *moved = size ? mm_malloc(size) : NULL;
    if (payload && moved) {
        memcpy(&old, (char *)payload - 8, sizeof old);
        memcpy(moved, payload, old < size ? old : size);
    }
    return moved;
}
