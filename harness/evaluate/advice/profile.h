/* Where a submission's instructions go: by function, by line, and as the heap fills. */
#pragma once

#include "harness/evaluate/result.h"

#define PROFILE_MARKED_RISE 3 /* in the cost of a call */

typedef struct {
    char *function;
    char *file;               /* NULL for the library's copying and filling */
    uint64_t line;            /* of the function's lines, the one that takes most */
    double share, line_share; /* of all instructions */
} hot_function_t;

typedef struct {
    double instructions, live_blocks; /* means over some calls */
} call_cost_t;

typedef struct {
    LIST_OF(hot_function_t) functions; /* largest first */
    text_t obstacle;                   /* why there are none */
    /* For the kind of call and the trace that take most instructions: its cost with few blocks
     * live, and at its dearest, or if it never rises markedly, with most. */
    const trace_t *trace; /* NULL if no trace shows both */
    bool of_free;
    call_cost_t early, dearest;
} profile_t;

/* Over the traces of a row that count for speed. It builds the submission again. */
bool profile_take(profile_t *profile, const evaluation_t *evaluation, size_t row, text_t *error);
void profile_free(profile_t *profile);
