/* What the stages share: who takes part, and how a finished replay goes into its result. */
#include "harness/evaluate/breakdown.h"
#include "harness/evaluate/explain/find_cause.h"
#include "harness/evaluate/explain/message.h"
#include "harness/evaluate/footprint.h"
#include "harness/evaluate/occupancy.h"
#include "harness/evaluate/stages.h"

#include <stdlib.h>

/* One bug tends to fail every trace, and the long search would find it each time. */
#define FAILURES_SEARCHED 3

bool run_wants(const run_t *run, size_t index, unsigned stage)
{
    const evaluation_t *evaluation = run->evaluation;
    return evaluation->results[index].status == STATUS_OK &&
           evaluation_stages(evaluation, index) & stage;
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

static bool is_listed(const evaluation_t *evaluation, size_t index)
{
    return index % evaluation->trace_count < evaluation->trace_count - evaluation->plan.variants;
}

/* How far the plan lets a failure or a warning be looked into. */
static depth_t depth_for(const run_t *run, size_t index, bool for_warning)
{
    const evaluation_t *evaluation = run->evaluation;
    size_t row = index / evaluation->trace_count, earlier = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *other = evaluation_result(evaluation, row, t);
        earlier += other->status != STATUS_OK || (for_warning && other->warnings.count > 0);
    }
    if (!(evaluation->summaries[row].stages & STAGE_EXPLAIN))
        return DEPTH_NONE;
    return earlier < FAILURES_SEARCHED ? DEPTH_FULL : DEPTH_VERDICT;
}

static void stop_if_timed_out(const evaluation_t *evaluation, size_t index)
{
    result_t *result = &evaluation->results[index];
    const rubric_t *rubric = result->subject->rules.rubric;
    if (evaluation->plan.stop_at_timeout && result->status == STATUS_TIMEOUT &&
        is_listed(evaluation, index) && rubric->failure == FAILURE_ZERO_ALL &&
        rubric->correctness_points == 0)
        give_up_on(result + 1,
                   evaluation_result(evaluation, index / evaluation->trace_count + 1, 0));
}

static void record_fault(const run_t *run, size_t index, const replay_t *replay)
{
    const evaluation_t *evaluation = run->evaluation;
    result_t *result = &evaluation->results[index];
    depth_t depth = depth_for(run, index, false);
    result_fail(result, find_cause(replay, depth, &result->probe));
    if (depth > DEPTH_NONE && is_listed(evaluation, index)) /* no command could name a variant */
        message_add_next_steps(replay, &result->failure);
    stop_if_timed_out(evaluation, index);
}

static void grow_heap(result_t *result, uint64_t size)
{
    if (result->has_breakdown && (double)size > result->heap_size)
        breakdown_grow(&result->breakdown, (double)size - result->heap_size);
    result->heap_size = fmax(result->heap_size, (double)size);
    if (result->heap_size > 0)
        result->utilization = (double)result->trace->peak_payload / result->heap_size;
}

/* The bytes that it wrote count as heap, so that nothing is gained by keeping data there. Under
 * strict rules, a store of zeros may have come before the fault that ended the checked pass. */
void run_note_margin(const run_t *run, size_t index, const replay_t *replay)
{
    result_t *result = &run->evaluation->results[index];
    bool strict = result->subject->rules.strict, failed = replay->fault.kind != FAULT_NONE;
    bool may_hide_one = strict && failed && replay->job.margin && replay->job.mode == JOB_CHECK &&
                        replay->fault.kind != FAULT_TIMEOUT;
    if ((replay->extent == 0 && !replay->channel->strayed && !may_hide_one) ||
        result->status != STATUS_OK)
        return;
    depth_t depth = depth_for(run, index, true);
    if (!result_has_warning(result, FAULT_PAST_BREAK) && (strict || depth > DEPTH_NONE)) {
        bool is_far = false;
        failure_t found = find_past_break(replay, depth, &is_far, &result->probe);
        if (found.kind != FAULT_NONE && (strict || is_far) && is_listed(run->evaluation, index))
            message_add_next_steps(replay, &found);
        if (found.kind == FAULT_NONE)
            return;
        if (is_far)
            result_fail(result, found);
        else
            result_warn(result, found);
    }
    if (result->status == STATUS_OK && !failed)
        grow_heap(result, replay->extent);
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
    if (!footprint_touches_more(replay))
        result->usage.memory = max_u64(result->usage.memory, replay->child.peak_memory);
    if (!failed && !replay->job.foreign_heap)
        grow_heap(result, replay->held);
    run_note_margin(run, index, replay);
    if (failed && result->status == STATUS_OK)
        record_fault(run, index, replay);
}

/* No cause is looked for, since the experiments run where the fault did not show. */
void run_record_audit(const run_t *run, size_t index, const replay_t *replay)
{
    result_t *result = &run->evaluation->results[index];
    if (replay->fault.kind != FAULT_NONE) {
        failure_t failure = message_of(replay, true);
        failure_add(&failure, DETAIL_FACT,
                    "only the audit found this: the allocator interferes with the checks in its "
                    "own process, or differs from run to run");
        result_fail(result, failure);
        stop_if_timed_out(run->evaluation, index);
        return;
    }
    occupancy_t found = occupancy_of(replay);
    grow_heap(result, max_u64(replay->held, replay->extent));
    result->mean_utilization = fmin(result->mean_utilization, found.mean_utilization);
    result->late_payload = fmin(result->late_payload, (double)found.late_payload);
}
