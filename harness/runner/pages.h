/* Memory for the runner's own tables. It comes straight from the system, so that it is never the
 * allocator under test that provides it, and only the pages touched cost anything. */
#pragma once

#include "memlib_control.h"

#include <stddef.h>
#include <string.h>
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

/* Zeroes memory, and so gives it its pages before they are needed. */
static inline void pages_fault_in(void *start, size_t size)
{
    memlib_populate(start, size);
    memset(start, 0, size);
}
