/* Memory for the runner's own tables. It comes straight from the system, so that it is never the
 * allocator under test that provides it, and only the pages touched cost anything. */
#pragma once

#include <stddef.h>
#include <sys/mman.h>

/* Zeroed, or NULL with errno. */
static inline void *pages_new(size_t size)
{
    void *pages = mmap(NULL, size + 1, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

static inline void pages_free(void *pages, size_t size)
{
    if (pages)
        munmap(pages, size + 1);
}
