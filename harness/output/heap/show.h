/* Pictures of the heap in the terminal. */
#ifndef MDRIVER_SHOW_H
#define MDRIVER_SHOW_H

#include "harness/evaluate/replay.h"
#include "harness/output/page.h"

/* A trace of up to this many requests is drawn after each of them. */
#define SHOW_MAX_REQUESTS 40

typedef struct {
    const subject_t *subject;
    const trace_t *trace;
    const replay_settings_t *settings;
    uint64_t line; /* of the one request to draw the heap after; 0 for a tour of the trace */
} show_t;

/* Draws the heap. If the allocator fails on the way, that ends it, with the heap as the failing
 * request found it. Returns the exit status, and for EXIT_BAD_INPUT describes the error. */
int show_heap(const show_t *show, page_t *page, text_t *error);

#endif
