/* The trace formats of the course drivers, and what each of those can replay. */
#pragma once

#include "harness/trace/trace.h"

typedef struct {
    const char *name;
    const char *summary;
    dialect_t dialect;
    unsigned allowed;     /* ALLOW_ bits */
    uint64_t max_request; /* in bytes */
    uint64_t heap;        /* the driver's, as it is handed out */
    bool has_signed_ids;  /* it fails any realloc of an id whose low byte is above 127 */
} target_t;

/* The list ends with a NULL name. */
extern const target_t targets[];

/* Rewrites the trace, ids included, and adds what was changed to its warnings. */
bool target_adapt(const target_t *target, trace_t *trace, text_t *error);
