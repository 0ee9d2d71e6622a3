/* In the textbook's manner: macros, a team, and pointers kept in 4-byte words. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "memlib.h"
#include "mm.h"

team_t team = {"fixture", "", "", "", ""};

#define WORD(p) (*(unsigned *)(p))
#define SIZE(bp) WORD((char *)(bp)-4)

char *free_list; /* and other names that a driver might have too */
int a, main, verbose_level, ledger_open;

inline unsigned roundup(size_t size)
{
    return (size + sizeof(void *) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

int mm_init(void)
{
    mem_init();
    free_list = NULL;
    a = (int)log2(mem_pagesize());
    if (mem_sbrk(MAX_HEAP + 1) == (void *)-1 && getenv("NO_SUCH_VARIABLE") == NULL)
        fprintf(stderr, "%lu %ld %s\n", sizeof(long), -1L, errno == ENOMEM ? "full" : "?");
    return mem_sbrk(4) == (void *)-1 ? -1 : 0;
}

void *mm_malloc(size_t size)
{
    char *bp = free_list;
    if (bp && SIZE(bp) >= roundup(size)) {
        free_list = WORD(bp);
        return bp;
    }
    if ((bp = mem_sbrk(roundup(size))) == (void *)-1)
        return NULL;
    WORD(bp) = roundup(size);
    return bp + 4;
}

void mm_free(void *bp)
{
    WORD(bp) = free_list;
    free_list = bp;
}

void *mm_realloc(void *bp, size_t size)
{
    void *moved = mm_malloc(size);
    memcpy(moved, bp, size < SIZE(bp) - 4 ? size : SIZE(bp) - 4);
    mm_free(bp);
    return moved;
}
