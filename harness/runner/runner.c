#include "harness/runner/runner.h"

#include "harness/runner/pages.h"
#include "memlib.h"
#include "memlib_control.h"

#include <errno.h>
#include <stdio.h>

/* An allocator's last words may be waiting in stdout's buffer. Its exit handlers do not run. */
static _Noreturn void finish(runner_t *runner)
{
    channel_t *channel = runner->channel;
    channel->heap_size = max_u64(channel->heap_size, memlib_peak());
    channel->finished = true;
    fflush(stdout);
    _exit(0);
}

void runner_report(runner_t *runner)
{
    if (runner->fault.refusal == 0)
        runner->fault.refusal = memlib_take_refusal();
    if (!runner->channel->finished)
        runner->channel->fault = runner->fault;
    finish(runner);
}

void runner_fail(runner_t *runner, fault_kind_t kind)
{
    fault_t *fault = &runner->fault;
    fault->kind = kind;
    fault->stage = runner->channel->stage;
    fault->pass = runner->channel->pass;
    fault->request = runner->channel->request;
    if (fault->heap_size == 0)
        fault->heap_size = mem_heapsize();
    runner_report(runner);
}

void runner_give_up(runner_t *runner, const char *what)
{
    runner->fault.number = errno;
    snprintf(runner->fault.note, sizeof runner->fault.note, "%s", what);
    runner_fail(runner, FAULT_SETUP);
}

void *runner_table(runner_t *runner, uint64_t count, size_t item_size)
{
    void *table = pages_new(count * item_size);
    if (!table)
        runner_give_up(runner, "allocate the table of live blocks");
    return table;
}

void runner_begin_pass(runner_t *runner)
{
    channel_t *channel = runner->channel;
    channel->pass++;
    channel->request = 0;
    channel->stage = STAGE_INIT;
    memlib_restart();
    if (!runner->allocator->init(&runner->job->config))
        runner_fail(runner, FAULT_INIT);
}

void runner_main(const allocator_t *allocator, const job_t *job, channel_t *channel)
{
    static runner_t runner;
    runner = (runner_t){.allocator = allocator, .job = job, .channel = channel};
    /* A process that the allocator starts cannot report in its place. */
    madvise(channel, channel_size(job), MADV_DONTFORK);
    trap_install(&runner);

    uint64_t limit = job->foreign_heap ? 0 : job->heap_limit;
    if (!memlib_open(job->heap_base, limit))
        runner_give_up(&runner, "reserve address space for the heap (try a lower --heap-limit)");
    channel->heap_base = (uintptr_t)mem_heap_lo();
    if (!ledger_open(&runner.ledger, job, channel->heap_base, limit))
        runner_give_up(&runner, "reserve a map of the heap (try a lower --heap-limit)");

    if (job->mode == JOB_CHECK)
        checked_pass(&runner);
    else
        timed_passes(&runner);
    finish(&runner);
}
