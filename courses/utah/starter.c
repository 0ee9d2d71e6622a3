#include "memlib.h"
#include "mm.h"

#include "starter_chunks.h"

/* Pages that are given back with mem_unmap raise the mean utilization, which the course scores. */
static char *grow(size_t *size)
{
    *size = (*size + mem_pagesize() - 1) / mem_pagesize() * mem_pagesize();
    return mem_map(*size);
}

int mm_init(void)
{
    start();
    return 0;
}

void *mm_malloc(size_t size)
{
    return take(size);
}

void mm_free(void *payload)
{
    give_back(payload);
}

/* mdriver -D calls this after each request. */
int mm_check(void);
int mm_check(void)
{
    return is_consistent();
}
