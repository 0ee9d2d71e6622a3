/* The submission's half of a split replay: it reads a call, makes it, and writes the answer. */
#include "harness/runner/split.h"

#include "memlib.h"
#include "memlib_control.h"

static uint64_t make_call(runner_t *runner, const split_call_t *call)
{
    if (call->kind == CALL_INIT) {
        runner_begin_pass(runner);
        return 0;
    }
    if (call->kind == CALL_CHECKER) {
        runner->channel->phase = PHASE_CHECKER;
        return runner->allocator->check() != NULL;
    }
    runner->channel->phase = PHASE_CALL;
    runner->channel->request = call->index;
    runner->operand = call->old;
    return (uintptr_t)runner_call(runner, &call->request, (void *)(uintptr_t)call->old.address);
}

void split_serve(runner_t *runner)
{
    const split_t *split = &runner->job->split;
    for (split_call_t call; split_receive(split->input, &call, sizeof call);) {
        split_answer_t answer = {.result = make_call(runner, &call)};
        answer.heap_size = mem_heapsize();
        answer.heap_peak = memlib_peak();
        answer.refusal = memlib_take_refusal();
        if (!split_send(split->output, &answer, sizeof answer))
            return;
    }
}
