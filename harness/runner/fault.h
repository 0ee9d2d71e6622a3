/* Why a replay stopped, as numbers. harness/evaluate/explain/message.c puts it into words. */
#pragma once

#include <stdint.h>

typedef enum {
    FAULT_NONE,
    FAULT_SETUP, /* the system refused the harness something: no verdict on the allocator */
    FAULT_INIT,
    FAULT_NULL,
    FAULT_MISALIGNED,
    FAULT_OUTSIDE_HEAP,
    FAULT_OVERLAP,
    FAULT_PAYLOAD,
    FAULT_REALLOC_DATA,
    FAULT_CALLOC_DATA,
    FAULT_PAST_BREAK,
    FAULT_GAVE_BACK_LIVE,
    FAULT_HEAP_MISUSE,
    FAULT_CHECKER,
    FAULT_SIGNAL,
    FAULT_STACK_OVERFLOW,
    FAULT_EXIT,
    FAULT_TIMEOUT,
    FAULT_FORBIDDEN_CALL,
    FAULT_HEAP_RESET,
    FAULT_FORGED_SCORE,
    FAULT_UNCOUNTED,
    FAULT_CHANNEL,      /* what the child reported is impossible */
    FAULT_MEMORY_LIMIT, /* it was killed for the memory that it held */
    /* No replay reports the rest: mdriver concludes them. */
    FAULT_OUT_OF_MEMORY,
    FAULT_SYSTEM_CALL,
    FAULT_STALE_GLOBALS,
    FAULT_NEEDS_ZEROS,
    FAULT_BUILD,
    FAULT_GLOBALS,
    FAULT_NOT_RUN, /* the trace could no longer change the score */
    FAULT_KINDS
} fault_kind_t;

typedef enum {
    PHASE_SETUP,
    PHASE_INIT,
    PHASE_CALL,    /* before or inside the request's call to the allocator */
    PHASE_RETURN,  /* after it: the request's placement is in the log */
    PHASE_CHECKER, /* inside the allocator's heap checker, after the request */
    PHASE_WALKER,  /* inside its walker, after the request */
    PHASE_END,     /* after the last request */
    PHASE_KINDS
} phase_t;

/* A payload. All zero is no block. */
typedef struct {
    uint64_t address, size;
    uint64_t request; /* the one that placed it */
} span_t;

#define FAULT_FRAMES 24

typedef struct {
    uint32_t kind;
    uint32_t phase;
    uint64_t pass, request;
    uint64_t heap_size;
    int64_t refusal; /* an increment that mem_sbrk refused during the request, or 0 */

    span_t block; /* the one at fault */
    span_t other; /* FAULT_OVERLAP: the live one. FAULT_GAVE_BACK_LIVE: the memory given back */

    uint64_t address; /* the first wrong byte, or the address that a signal is about */
    uint64_t count;   /* how many bytes are wrong, from that one to the last; or a system call */
    uint8_t expected[8], found[8];

    int32_t number; /* a signal, an exit status, or errno */
    int32_t code;   /* a signal's si_code */
    char note[240]; /* the heap checker's words, a symbol, or what could not be set up */

    /* The instruction at fault and then the calls that led to it, ending with a 0. */
    uint64_t frames[FAULT_FRAMES];
    uint8_t stored; /* what that instruction put in a watched byte */
} fault_t;
