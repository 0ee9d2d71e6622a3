#include "harness/runner/runner.h"

#include "harness/runner/pages.h"
#include "memlib.h"
#include "memlib_control.h"

#include <errno.h>
#include <stdio.h>

/* An allocator's last words may be waiting in stdout's buffer. Its exit handlers do not run. */
static _Noreturn void leave(void)
{
    static bool flushed;
    if (!flushed) {
        flushed = true;
        fflush(stdout);
    }
    _exit(0);
}

void runner_backtrace(const runner_t *runner, uint64_t *frames, uint64_t pc)
{
    memset(frames, 0, FAULT_FRAMES * sizeof *frames);
    frames[0] = pc;
    if (runner->unwind)
        runner->unwind(frames);
}

/* The report is complete before the steps that may crash, after which this is entered again. */
void runner_report(runner_t *runner)
{
    channel_t *channel = runner->channel;
    if (channel->finished)
        leave();
    if (runner->fault.refusal == 0)
        runner->fault.refusal = memlib_take_refusal();
    channel->fault = runner->fault;
    channel->heap_size = max_u64(channel->heap_size, memlib_peak());
    channel->cost = runner->cost ? *runner->cost : 0;
    channel->finished = true;
    if (runner->unwind_from)
        runner_backtrace(runner, channel->fault.frames, runner->unwind_from);
    leave();
}

void runner_fail(runner_t *runner, fault_kind_t kind)
{
    fault_t *fault = &runner->fault;
    fault->kind = kind;
    fault->phase = runner->channel->phase;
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

void mdriver_stop(void);
__attribute__((noinline)) void mdriver_stop(void)
{
    __asm__ volatile("");
}

void runner_offer_stop(const runner_t *runner, uint64_t request)
{
    const probe_t *probe = &runner->job->probe;
    if (probe->debugging && probe->stop_pass == runner->channel->pass &&
        probe->stop_request == request)
        mdriver_stop();
}

void runner_begin_pass(runner_t *runner)
{
    channel_t *channel = runner->channel;
    channel->pass++;
    channel->request = 0;
    channel->phase = PHASE_INIT;
    memlib_restart();
    if (runner->job->segment && mem_sbrk((intptr_t)runner->job->heap_limit) == MEM_SBRK_FAILED)
        runner_give_up(runner, "make the heap writable (try a lower --heap-limit)");
    const probe_t *probe = &runner->job->probe;
    if (probe->stepping_init)
        trap_watch(probe->watch_address, probe->watch_value);
    if (runner->job->collector)
        memset(runner->slots, 0, runner->job->slot_count * sizeof *runner->slots);
    bool started = runner->allocator->init(&runner->config);
    trap_unwatch();
    if (!started)
        runner_fail(runner, FAULT_INIT);
}

void runner_main(runner_t *runner)
{
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    /* A process that the allocator starts cannot report in its place. */
    madvise(channel, channel_size(job), MADV_DONTFORK);
    trap_install(runner);

    uint64_t limit = job->foreign_heap ? 0 : job->heap_limit;
    if (!memlib_open(job->heap_base, limit))
        runner_give_up(runner, "reserve address space for the heap (try a lower --heap-limit)");
    channel->heap_base = (uintptr_t)mem_heap_lo();
    if (!ledger_open(&runner->ledger, job, channel->heap_base, limit))
        runner_give_up(runner, "reserve a map of the heap (try a lower --heap-limit)");
    runner->slots = runner_table(runner, job->slot_count, sizeof *runner->slots);
    runner->config = job->config;
    if (job->collector) {
        runner->config.roots = runner->slots;
        runner->config.root_count = job->slot_count;
    }

    if (job->mode == JOB_CHECK)
        checked_pass(runner);
    else
        timed_passes(runner);
    runner->fault = (fault_t){.kind = FAULT_NONE};
    runner_report(runner);
}
