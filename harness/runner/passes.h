/* Passes that make no check while they run: they log the addresses, which are checked afterwards.
 * timed_pass.c and latency.c put their clocks around these. */
#pragma once

#include "harness/runner/runner.h"

#define PASSES_MAX_BATCH 1024

typedef struct {
    runner_t *runner;
    uint64_t digest; /* of the last pass that was found valid */
    uint64_t digest_heap_size;
    uint64_t heap_sizes[PASSES_MAX_BATCH];
    uint64_t *leftovers; /* on a foreign heap, the placements that the trace does not free */
    uint64_t leftover_count;
} passes_t;

/* Also faults in the harness's own memory, so that no pass pays for that. */
void passes_open(passes_t *passes, runner_t *runner);

/* Makes every request of the trace, and writes the addresses to `log`. */
typedef void server_t(const runner_t *runner, uint64_t *log);
/* The timed loop. */
void passes_serve(const runner_t *runner, uint64_t *log);
/* The same, but it writes to every page of every payload. A peer puts its tags in other places at
 * each pass, so they alone would take many passes to fault its heap in. Not for a collector. */
void passes_serve_and_touch(const runner_t *runner, uint64_t *log);
/* One request, more slowly. Returns where the next address goes. */
uint64_t *passes_serve_one(const runner_t *runner, const request_t *request, uint64_t *log);

/* A batch of passes, each from init on. Vet it before the next: a fault ends the process. */
void passes_run(passes_t *passes, uint64_t count, server_t *serve);
void passes_vet(passes_t *passes, uint64_t count);

/* Whole nanoseconds: a double would lose them on a machine that has been up for months. */
static inline int64_t passes_now(clockid_t clock)
{
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

/* Times each request by itself, and puts the figures in the channel. */
void latency_passes(passes_t *passes);
