/* Ends the child process with a report to mdriver: of success, of the allocator's fault, or of
 * memory that the system refused. Every pass calls on this file, and it calls none of them. */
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
    if (runner->abandon)
        runner->abandon(&runner->fault);
    if (channel->finished)
        leave();
    if (runner->fault.refusal == 0)
        runner->fault.refusal = memlib_take_refusal();
    channel->fault = runner->fault;
    channel->heap_size = max_u64(channel->heap_size, memlib_peak());
    channel->extent = max_u64(channel->extent, memlib_extent());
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
    if (fault->heap_size == 0 && !runner->knows_heap_size)
        fault->heap_size = mem_heapsize();
    runner_report(runner);
}

__attribute__((noinline)) void runner_misuse(runner_t *runner, const char *reason)
{
    snprintf(runner->fault.note, sizeof runner->fault.note, "%s", reason);
    runner->unwind_from = (uintptr_t)__builtin_return_address(0);
    runner_fail(runner, FAULT_HEAP_MISUSE);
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
