/* Reads a call as logs write it: the name of a function of the malloc family, and its arguments. */
#pragma once

#include "harness/trace/convert/log.h"

enum { CALL_QUERY = EVENT_KINDS }; /* it has a result, and allocates nothing */

typedef struct {
    const char *name; /* with a final *, any name that starts so */
    uint32_t kind;
    const char *arguments; /* p is a pointer, a an alignment, and each s a factor of the size */
} call_t;

/* Steps over the name of a known function. NULL if there is none at the cursor. */
const call_t *call_scan_name(const char **cursor);

/* Steps over numbers, with or without commas between them, and makes an event of those that the
 * function takes. False if there are too few. `overflows` is set if the factors of the size do. */
bool call_scan_arguments(const char **cursor, const call_t *call, event_t *event, bool *overflows);

/* A number, or a slot of logalloc's such as #3. */
bool call_scan_value(const char **cursor, uint64_t *value);

/* For an event: a log's name for a thread, which may be as wide as a pointer. */
static inline uint32_t call_thread(uint64_t name)
{
    return name <= UINT32_MAX ? (uint32_t)name : (uint32_t)mix64(name);
}
