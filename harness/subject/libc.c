/* The system's malloc, as a yardstick. harness/subject/peer.c runs it. */
#include "allocators/allocator.h"

#include <malloc.h>

static const allocator_t libc = {
    .name = "libc",
    .summary = "the system's malloc; it has no utilization",
    .memalign = memalign,
    .foreign_heap = true,
};
ALLOCATOR_REGISTER(libc)
