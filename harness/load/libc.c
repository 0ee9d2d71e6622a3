/* The system's malloc, as a yardstick for throughput. */
#include "allocators/allocator.h"

#include <malloc.h>
#include <stdlib.h>

/* Like the memlib heap, it keeps its pages from one pass to the next, or the timing would be of
 * the kernel's page faults. */
static bool libc_init(const allocator_config_t *config)
{
    (void)config;
#ifdef __GLIBC__
    static bool tuned;
    if (!tuned) {
        mallopt(M_TRIM_THRESHOLD, -1);
        mallopt(M_MMAP_MAX, 0);
        tuned = true;
    }
#endif
    return true;
}

/* C leaves it open whether realloc(p, 0) frees, and musl's does not. */
static void *libc_realloc(void *payload, size_t size)
{
    if (size > 0)
        return realloc(payload, size);
    free(payload);
    return NULL;
}

static const allocator_t libc = {
    .name = "libc",
    .summary = "the system's malloc; throughput only",
    .init = libc_init,
    .malloc = malloc,
    .free = free,
    .realloc = libc_realloc,
    .calloc = calloc,
    .memalign = memalign,
    .foreign_heap = true,
};
ALLOCATOR_REGISTER(libc)
