/* One call of an allocator, as the recorder or a log saw it: keyed by address. */
#pragma once

#include <stdint.h>

enum { EVENT_MALLOC, EVENT_CALLOC, EVENT_MEMALIGN, EVENT_REALLOC, EVENT_FREE, EVENT_KINDS };

typedef struct {
    uint64_t kind;
    uint64_t argument; /* the block given to free or realloc, or memalign's alignment */
    uint64_t size;
    uint64_t result; /* 0 is NULL */
} event_t;
