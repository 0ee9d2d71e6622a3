/* Pictures of the heap in the terminal. */
#pragma once

#include "harness/evaluate/result.h"
#include "harness/output/page.h"

/* A trace of up to this many requests is drawn after each of them. */
#define SHOW_MAX_REQUESTS 40

/* Draws the heap of a result after the request on `line`, or if that is 0, on a tour of the trace.
 * If the allocator fails on the way, that ends it, with the heap as the failing request found it.
 * Returns the exit status, and for EXIT_BAD_INPUT describes the error. */
int show_heap(const result_t *result, uint64_t line, page_t *page, text_t *error);
