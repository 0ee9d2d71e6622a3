/* The peak resident memory of a foreign heap, during a checked pass: the growth of the process's
 * anonymous pages, once the runner's own tables are in. On a memlib heap these do nothing. */
#pragma once

#include "harness/runner/payloads.h"

typedef struct {
    int fd; /* -1 if there is to be no figure */
    uint64_t start, peak;
    uint64_t asked; /* bytes, since the last reading */
} resident_t;

resident_t resident_begin(const payloads_t *payloads);

/* Call this before each request that goes to the allocator. */
void resident_follow(resident_t *resident, const request_t *request);

/* In bytes, or CHANNEL_NO_FIGURE. */
uint64_t resident_end(resident_t *resident);
