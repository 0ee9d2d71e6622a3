/* A CS:APP allocator with boundary tags and next fit. Each macro that it tests is one bug, whose
 * line is marked with the macro's name. */
#include "memlib.h"
#include "mm.h"

#include <string.h>

static char *first, *rover;

static unsigned *header(char *block)
{
    return (unsigned *)(block - 4);
}

static unsigned size_of(char *block)
{
    return *header(block) & ~7u;
}

static void mark(char *block, unsigned size, unsigned used)
{
    *header(block) = size | used;
    *(unsigned *)(block + size - 8) = size | used;
}

static char *coalesce(char *block)
{
    unsigned size = size_of(block), before = *(unsigned *)(block - 8);
    if (!(*header(block + size) & 1))
        size += size_of(block + size);
    if (!(before & 1)) {
        block -= before;
        size += before;
    }
    mark(block, size, 0); /* STALE_ROVER */
#ifndef STALE_ROVER
    if (rover > block && rover < block + size)
        rover = block;
#endif
    return block;
}

int mm_init(void)
{
    first = rover = (char *)mem_sbrk(16) + 8;
    mark(first, 8, 1);
    *header(first + 8) = 1;
    return 0;
}

static char *search(char *block, char *end, unsigned size)
{
    for (; block < end && size_of(block); block += size_of(block))
        if (!(*header(block) & 1) && size_of(block) >= size)
            return block;
#ifndef NO_RETURN
    return NULL;
#endif
} /* NO_RETURN */

void *mm_malloc(size_t wanted)
{
    unsigned size = (wanted + 15) & ~7u;
    char *block = search(rover, mem_heap_hi(), size);
    if (!block)
        block = search(first, rover, size);
    if (!block) {
        if ((block = mem_sbrk(size + 512)) == (char *)-1)
            return NULL;
        mark(block, size + 512, 0);
        *header(block + size + 512) = 1;
        block = coalesce(block);
    }
    unsigned spare = size_of(block) - size;
    mark(block, spare >= 16 ? size : size + spare, 1);
    if (spare >= 16)
        mark(block + size, spare, 0);
    return rover = block;
}

void mm_free(void *payload)
{
    mark(payload, size_of(payload), 0);
    coalesce(payload);
}

void *mm_realloc(void *payload, size_t wanted)
{
    char *block = payload, *next = block + size_of(block);
#ifdef OLD_FOOTER
    if (!(*header(next) & 1) && size_of(block) + size_of(next) >= wanted + 8) {
        rover = first;
        *header(block) = (size_of(block) + size_of(next)) | 1; /* OLD_FOOTER */
        return block;
    }
#endif
    char *moved = mm_malloc(wanted);
    if (moved) {
        memcpy(moved, block, wanted < size_of(block) - 8 ? wanted : size_of(block) - 8);
        mm_free(block);
    }
    return moved;
}
