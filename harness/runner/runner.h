/* The child's side of a replay. This folder and memlib.c are all the code that runs beside the
 * allocator; they use nothing else of mdriver, and never libc's malloc. */
#pragma once

#include "allocators/allocator.h"
#include "harness/runner/ledger.h"

#include <string.h>

typedef struct {
    /* The caller of runner_main sets these, and zeroes the rest. */
    const allocator_t *allocator;
    const job_t *job;
    channel_t *channel;
    void (*unwind)(uint64_t *frames); /* optional: adds the callers of frames[0] */
    /* Optional: ends the process at a fault, in place of the report through the channel. */
    void (*abandon)(const fault_t *fault);
    uint64_t startup_bytes; /* of a peer, as resident_at_startup found them */

    uint64_t (*tally)(void); /* optional: the instructions counted so far */

    ledger_t ledger;
    void **slots; /* their payloads, in timed passes; for a collector these are the roots */
    allocator_config_t config;
    span_t operand;       /* in the server of a split replay, the block that the request is given */
    fault_t fault;        /* the details of the fault about to be reported */
    bool knows_heap_size; /* that fault has the size that the heap had at the time, even if 0 */
    uint64_t unwind_from; /* the instruction at fault, if it is still on the stack */
} runner_t;

/* Does the job, reports through the channel, and ends the process. */
_Noreturn void runner_main(runner_t *runner);

/* For a runner that was started by exec: sets its job, kept in `job`, and its channel, from the
 * descriptors with these numbers. */
void runner_inherit(runner_t *runner, job_t *job, const char *job_fd, const char *channel_fd);

/* The rest is for the files of this folder. */

void checked_pass(runner_t *runner);
void timed_passes(runner_t *runner);

/* Turns a fatal signal into a fault. */
void trap_install(runner_t *runner);

/* Each of the first two serves a probe until the third is called. They do nothing on a processor
 * that cannot single-step. watch_stores finds the store that spoils the watched byte, or the last
 * to the tracked word. */
void watch_stores(runner_t *runner);
void watch_reads(runner_t *runner);
void watch_end(void);
/* True if the signal belonged to one of those. */
bool watch_serve(runner_t *runner, int number, const siginfo_t *info, void *context);

/* Serves a probe of the tags, after a request. */
void tags_check(runner_t *runner);

/* Under a debugger, stops before the request that the job names. */
void runner_offer_stop(const runner_t *runner, uint64_t request);

/* Empties the heap and calls the allocator's init. */
void runner_begin_pass(runner_t *runner);

/* These are in stop.c, beneath all the above. */

/* Fills in the frames from `pc`, which must be that of a caller or of an interrupted frame. */
void runner_backtrace(const runner_t *runner, uint64_t *frames, uint64_t pc);

/* Zeroed memory that lasts as long as the process. */
void *runner_table(runner_t *runner, uint64_t count, size_t item_size);

/* Reports a fault of this kind at the request in hand, and ends the process. */
_Noreturn void runner_fail(runner_t *runner, fault_kind_t kind);
/* The same for a fault that is filled in already. */
_Noreturn void runner_report(runner_t *runner);
/* The same for a call that the course's heap does not allow, with the reason. */
_Noreturn void runner_misuse(runner_t *runner, const char *reason);
/* The same when the system refuses the harness `what`, with errno. */
_Noreturn void runner_give_up(runner_t *runner, const char *what);

/* 0 during init, and 1 during the first request. */
static inline uint64_t runner_requests_begun(const runner_t *runner)
{
    return runner->channel->phase >= PHASE_CALL ? runner->channel->request + 1 : 0;
}

/* Makes the call for a request that places or releases a block. `old` is its slot's block.
 * Under a collector, a release only drops the root. */
static inline void *runner_call(const runner_t *runner, const request_t *request, void *old)
{
    const allocator_t *allocator = runner->allocator;
    if (runner->job->collector && !request_places(request)) {
        runner->slots[request->slot] = NULL;
        return NULL;
    }
    switch (request->kind) {
    case REQUEST_MALLOC:
        return allocator->malloc(request->size);
    case REQUEST_FREE:
        allocator->free(old);
        return NULL;
    case REQUEST_CALLOC:
        return allocator->calloc ? allocator->calloc(1, request->size)
                                 : allocator->malloc(request->size);
    case REQUEST_MEMALIGN:
        return allocator->memalign ? allocator->memalign(request_alignment(request), request->size)
                                   : allocator->malloc(job_extent(runner->job, request));
    case REQUEST_REALLOC_NULL:
        return allocator->realloc(NULL, request->size);
    default:
        return allocator->realloc(old, request->size);
    }
}
