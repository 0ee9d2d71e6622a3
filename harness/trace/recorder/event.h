/* One call of an allocator, as the recorder or a log saw it: keyed by address. */
#pragma once

#include <stdint.h>

enum {
    EVENT_MALLOC,
    EVENT_CALLOC,
    EVENT_MEMALIGN,
    EVENT_REALLOC,
    EVENT_FREE,
    /* These are no calls. */
    EVENT_THREAD_END,
    EVENT_FORK, /* its argument is the name by which the child will claim the live blocks */
    EVENT_KINDS
};

typedef struct {
    uint32_t kind;
    uint32_t thread;   /* any number that tells the threads of a process apart; 0 if unknown */
    uint64_t argument; /* the block given to free or realloc, or memalign's alignment */
    uint64_t size;
    uint64_t result; /* 0 is NULL */
} event_t;
