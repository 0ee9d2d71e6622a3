/* One request of a trace, in the form that is replayed. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A slot stands for one live block. Slots are reused, so there are about as many as blocks are
 * ever live at once, whatever the ids in the file. This one always holds NULL. */
#define SLOT_NULL 0

typedef enum {
    /* These place a block in their slot. */
    REQUEST_MALLOC,
    REQUEST_CALLOC,
    REQUEST_MEMALIGN,
    REQUEST_REALLOC_NULL, /* realloc(NULL, size) */
    REQUEST_REALLOC,      /* this one also ends the block that was there */
    /* These end the block in their slot, which may be SLOT_NULL. */
    REQUEST_FREE,
    REQUEST_REALLOC_ZERO, /* realloc(block, 0) */
    /* These are the program using its memory. */
    REQUEST_WRITE,
    REQUEST_POINTER,
    REQUEST_KINDS
} request_kind_t;

typedef struct {
    union {
        uint64_t size;
        struct { /* REQUEST_POINTER */
            uint32_t offset;
            uint32_t target; /* a slot */
        };
    };
    uint32_t slot;
    uint8_t kind;
    uint8_t alignment_log2; /* REQUEST_MEMALIGN */
} request_t;

_Static_assert(sizeof(request_t) == 16, "long traces are mostly an array of these");

/* The next `count` requests are made by one thread. Threads are numbered from 0 as they first
 * appear. A thread ends after its last turn, so a turn of no requests says that it still exists. */
typedef struct {
    uint32_t thread, count;
} turn_t;

static inline bool request_places(const request_t *request)
{
    return request->kind <= REQUEST_REALLOC;
}

static inline bool request_releases(const request_t *request)
{
    return request->kind >= REQUEST_REALLOC && request->kind <= REQUEST_REALLOC_ZERO;
}

static inline uint64_t request_alignment(const request_t *request)
{
    return (uint64_t)1 << request->alignment_log2;
}
