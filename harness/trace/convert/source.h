/* Reads a trace, or another tool's log as one, telling which it is by its content. */
#pragma once

#include "harness/trace/trace.h"

/* It may be packed, and "-" is standard input. From a log of several processes it takes the one
 * with this pid or, given 0, the busiest. What the user should know of the reading is in the
 * trace's warnings. */
bool source_load(trace_t *trace, const char *path, uint64_t pid, text_t *error);
