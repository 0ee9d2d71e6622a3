/* Changes the sizes of a trace's requests, in place. A function that is false changed nothing. */
#pragma once

#include "harness/trace/trace.h"

typedef uint64_t resizer_t(uint64_t size, const void *context);

/* Each block gets a new size. What the program does with a block is kept inside it. */
void resize_each(trace_t *trace, resizer_t *resizer, const void *context);

/* No request is left above `max_request`. It goes lower still, as far as that helps, to bring the
 * peak payload down to `max_peak`. */
bool resize_to_fit(trace_t *trace, uint64_t max_request, uint64_t max_peak);

/* For a trace that tests 64-bit sizes. All its requests together come to at most `max_total`, if
 * that can be. Sizes keep their order, and the largest stays far above 2^32. */
bool resize_giant(trace_t *trace, uint64_t max_total);

uint64_t resize_largest_request(const trace_t *trace);
