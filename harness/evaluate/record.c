/* What the stages share: who takes part, and how a finished replay goes into its result. */
#include "harness/evaluate/breakdown.h"
#include "harness/evaluate/explain/find_cause.h"
#include "harness/evaluate/explain/message.h"
#include "harness/evaluate/stages.h"

#include <stdlib.h>

/* One bug tends to fail every trace, and the long search would find it each time. */
#define FAILURES_SEARCHED 3

bool run_wants(const run_t *run, size_t index, unsigned stage)
{
    const evaluation_t *evaluation = run->evaluation;
    return evaluation->results[index].status == STATUS_OK &&
           evaluation->summaries[index / evaluation->trace_count].stages & stage;
}

void run_announce(const run_t *run, const char *activity, size_t index, size_t done)
{
    const evaluation_t *evaluation = run->evaluation;
    if (evaluation->plan.observer.progress)
        evaluation->plan.observer.progress(activity, &evaluation->results[index], done,
                                           evaluation->row_count * evaluation->trace_count);
}

static void give_up_on(result_t *first, const result_t *end)
{
    for (result_t *result = first; result < end; result++) {
        if (result->status != STATUS_OK)
            continue;
        result_fail(result, (failure_t){.kind = FAULT_NOT_RUN});
        text_add(&result->failure.headline, "not run, after an earlier timeout");
    }
}

static void record_fault(const run_t *run, size_t index, const replay_t *replay)
{
    const evaluation_t *evaluation = run->evaluation;
    size_t trace = index % evaluation->trace_count, failures = 0;
    result_t *result = &evaluation->results[index], *row = result - trace;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        failures += row[t].status != STATUS_OK;
    bool is_listed = trace < evaluation->trace_count - evaluation->plan.variants;

    if (run_wants(run, index, STAGE_EXPLAIN)) {
        find_cause(replay, failures < FAILURES_SEARCHED, result);
        if (is_listed) /* a variant is no file that a command could name */
            message_add_next_steps(replay, &result->failure);
    } else {
        result_fail(result, message_of(replay, false));
    }
    if (evaluation->plan.stop_at_timeout && result->status == STATUS_TIMEOUT && is_listed &&
        result->subject->rules.rubric->failure == FAILURE_ZERO_ALL)
        give_up_on(result + 1, row + evaluation->trace_count);
}

void run_record(const run_t *run, size_t index, const replay_t *replay)
{
    result_t *result = &run->evaluation->results[index];
    bool failed = replay->fault.kind != FAULT_NONE;
    if (replay->child.output.total > 0 && (failed || !result->output)) {
        free(result->output);
        result->output = capture_text(&replay->child.output);
    }
    result->usage.stall = fmax(result->usage.stall, replay->child.longest_stall);
    result->usage.memory = max_u64(result->usage.memory, replay->child.peak_memory);
    if (failed) {
        record_fault(run, index, replay);
    } else if (!replay->job.foreign_heap) {
        if (result->has_breakdown && (double)replay->heap_size > result->heap_size)
            breakdown_grow(&result->breakdown, (double)replay->heap_size - result->heap_size);
        result->heap_size = fmax(result->heap_size, (double)replay->heap_size);
        if (result->heap_size > 0)
            result->utilization = (double)result->trace->peak_payload / result->heap_size;
    }
}
