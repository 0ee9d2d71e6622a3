/* The peak of the memory that an allocator keeps resident during a checked pass, with every page of
 * every payload touched, and with what it took to start. Nothing of the harness's is counted.
 * Unless the job asks for the figure, these do nothing. */
#pragma once

#include "harness/runner/payloads.h"

typedef struct {
    const runner_t *runner;
    bool measuring;  /* false if there is to be no figure */
    int statm;       /* for a foreign heap */
    uint64_t before; /* the process's anonymous memory, with the harness's tables in */
    uint64_t peak;   /* of the growth since then */
    uint64_t asked;  /* bytes, since the last reading */
} resident_t;

/* For a peer's new process, before the harness maps anything: what its library has written. */
uint64_t resident_at_startup(void);

resident_t resident_begin(const payloads_t *payloads);
void resident_before_release(resident_t *resident);
void resident_after_placement(resident_t *resident, uint64_t address, uint64_t size);

/* In bytes, or CHANNEL_NO_FIGURE. */
uint64_t resident_end(resident_t *resident);
