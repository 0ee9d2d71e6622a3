/* An implicit list with 4-byte boundary tags and first fit. Each -D changes one policy. */
#include "memlib.h"
#include "mm.h"

#include <string.h>

#ifndef CHUNK
#define CHUNK 4096
#endif

static char *first;

static unsigned size_at(const char *tag)
{
    return *(const unsigned *)tag & ~7U;
}

static int is_free(const char *tag)
{
    return !(*(const unsigned *)tag & 1);
}

static void set_tags(char *block, unsigned size, unsigned used)
{
    *(unsigned *)block = *(unsigned *)(block + size - 4) = size | used;
}

static char *release(char *block, unsigned size)
{
    if (is_free(block + size))
        size += size_at(block + size);
#ifndef RIGHT_ONLY
    if (is_free(block - 4)) {
        size += size_at(block - 4);
        block -= size_at(block - 4);
    }
#endif
    set_tags(block, size, 0);
    return block;
}

static inline char *search(unsigned size)
{
    char *found = NULL;
    for (char *block = first; size_at(block) > 0; block += size_at(block)) {
        if (!is_free(block) || size_at(block) < size)
            continue;
#ifndef BEST
        return block;
#endif
        if (!found || size_at(block) < size_at(found))
            found = block;
    }
    return found;
}

int mm_init(void)
{
    unsigned *words = mem_sbrk(8);
    words[0] = words[1] = 1;
    first = (char *)&words[1];
    return 0;
}

void *mm_malloc(size_t payload_size)
{
    unsigned size = (payload_size + 15) & ~7U, growth = size < CHUNK ? CHUNK : size;
    char *block = search(size);
    if (!block) {
        if ((block = mem_sbrk(growth)) == (void *)-1)
            return NULL;
        *(unsigned *)(block + growth - 4) = 1;
        block = release(block - 4, growth);
    }
    unsigned rest = size_at(block) - size;
#ifdef NO_SPLIT
    set_tags(block, size + rest, 1);
#else
    set_tags(block, rest < 16 ? size + rest : size, 1);
    if (rest >= 16)
        set_tags(block + size, rest, 0);
#endif
    return block + 4;
}

void mm_free(void *payload)
{
    release((char *)payload - 4, size_at((char *)payload - 4));
}

void *mm_realloc(void *payload, size_t size)
{
    size_t old = size_at((char *)payload - 4) - 8;
    void *moved = mm_malloc(size);
    if (moved) {
        memcpy(moved, payload, old < size ? old : size);
        mm_free(payload);
    }
    return moved;
}
