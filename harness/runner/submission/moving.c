/* realloc for a submission that has none: malloc, copy and free. */
#include "harness/runner/submission/submission.h"

/* For each realloc of the trace, the request that placed the block that it is given. */
static uint32_t *placed_by;

void realloc_by_moving_open(void)
{
    const job_t *job = submission_runner.job;
    uint32_t *latest = runner_table(&submission_runner, job->slot_count, sizeof *latest);
    placed_by = runner_table(&submission_runner, job->request_count, sizeof *placed_by);
    for (uint32_t i = 0; i < job->request_count; i++) {
        const request_t *request = &job->requests[i];
        if (request->kind == REQUEST_REALLOC)
            placed_by[i] = latest[request->slot];
        if (request_places(request))
            latest[request->slot] = i;
    }
}

/* The ledger lets a realloc's block overlap the old one, and the copy comes before its checks. */
static bool may_copy(const span_t *new, const span_t *old)
{
    runner_t *runner = &submission_runner;
    if (new->address < old->address + old->size && old->address < new->address + new->size) {
        runner->fault.block = *new;
        runner->fault.other = *old;
        runner_fail(runner, FAULT_OVERLAP);
    }
    return new->address - runner->channel->heap_base < runner->job->heap_limit;
}

static span_t old_block(const void *old)
{
    const runner_t *runner = &submission_runner;
    if (runner->job->mode == JOB_SERVE) /* it has no trace */
        return runner->operand;
    uint64_t origin = placed_by[runner->channel->request];
    return (span_t){(uintptr_t)old, job_extent(runner->job, &runner->job->requests[origin]),
                    origin};
}

void *realloc_by_moving(void *old, size_t size)
{
    const runner_t *runner = &submission_runner;
    uint64_t index = runner->channel->request;
    void *moved = size > 0 ? runner->allocator->malloc(size) : NULL;
    if (old && moved) {
        span_t from = old_block(old);
        if (may_copy(&(span_t){(uintptr_t)moved, size, index}, &from))
            counted_memcpy(moved, old, min_u64(size, from.size));
    }
    if (old && (moved || size == 0))
        runner->allocator->free(old);
    return moved;
}
