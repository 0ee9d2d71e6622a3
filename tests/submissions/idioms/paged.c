/* For the utah course: each block has pages of its own, which free unmaps. A -D makes one fault. */
#include "memlib.h"
#include "mm.h"

#define PAGE 4096
#define HEADER 16

static char *last;

int mm_init(void)
{
    last = NULL;
    return 0;
}

void *mm_malloc(size_t size)
{
    size_t bytes = (size + HEADER + PAGE - 1) / PAGE * PAGE;
#ifdef PART_OF_A_PAGE
    bytes = size;
#endif
#ifdef PAGE_BY_PAGE
    char *block = mem_map(PAGE);
    for (size_t done = PAGE; done < bytes; done += PAGE)
        mem_map(PAGE);
#else
    char *block = mem_map(bytes);
#endif
    *(size_t *)block = bytes;
    last = block;
    return block + HEADER;
}

void mm_free(void *payload)
{
    char *block = (char *)payload - HEADER;
#ifdef WRONG_BLOCK
    block = last;
#endif
    size_t bytes = *(size_t *)block;
#ifndef KEEP
    mem_unmap(block, bytes);
#endif
#ifdef TWICE
    mem_unmap(block, bytes);
#endif
#ifdef AFTER
    *(volatile size_t *)block = 0;
#endif
}
