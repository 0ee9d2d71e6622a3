/* The steps that checked and timed passes share: starting on an empty heap, and offering a debugger
 * a place to stop. */
#include "harness/runner/runner.h"

#include "memlib.h"
#include "memlib_control.h"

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
    channel->change_count = 0;
    memlib_restart();
    if (runner->job->segment && mem_sbrk((intptr_t)runner->job->heap_limit) == MEM_SBRK_FAILED)
        runner_give_up(runner, "make the heap writable (try a lower --heap-limit)");
    const probe_t *probe = &runner->job->probe;
    if ((probe->canary || runner->job->timing.canary) && channel->pass == 1)
        memlib_lay_canary();
    if (probe->stepping_init)
        watch_stores(runner);
    if (runner->job->collector)
        memset(runner->slots, 0, runner->job->slot_count * sizeof *runner->slots);
    bool started = runner->allocator->init(&runner->config);
    watch_end();
    if (!started)
        runner_fail(runner, FAULT_INIT);
}
