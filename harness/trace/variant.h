/* A trace with other sizes, on which tuning for the original's sizes gains nothing. */
#pragma once

#include "harness/trace/trace.h"

/* The same requests with other sizes: all scaled by one factor, and each distinct size jittered.
 * Sizes keep their order, and a realloc that grew a block still does. The peak is no higher than
 * the original's or a quarter of the heap limit, whichever is more. */
trace_t variant_of(const trace_t *trace, uint64_t seed, uint64_t heap_limit);
