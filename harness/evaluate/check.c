/* The check stage: one pass of the ordinary build with every check on, for each result. */
#include "harness/evaluate/breakdown.h"
#include "harness/evaluate/footprint.h"
#include "harness/evaluate/occupancy.h"
#include "harness/evaluate/stages.h"

#include <stdlib.h>

typedef struct {
    replay_t replay;
    size_t index; /* of its result */
} check_t;

static bool start_check(const run_t *run, check_t *check, size_t index)
{
    const result_t *result = &run->evaluation->results[index];
    run_announce(run, "checking", index, index);
    check->index = index;
    replay_prepare(&check->replay, result->subject, result->trace);
    if (run_wants(run, index, STAGE_BREAKDOWN | STAGE_KEEP) && result->subject->allocator)
        check->replay.job.walk_after = result->trace->peak_request + 1;
    footprint_ask(run->evaluation, &check->replay);
    return replay_start(&check->replay, run->error);
}

static void take_figures(const run_t *run, const check_t *check)
{
    const replay_t *replay = &check->replay;
    result_t *result = &run->evaluation->results[check->index];
    run->timings[check->index] = timing_new(replay);
    result->usage.total = replay->child.seconds;
    result->resident = footprint_of(replay);
    if (replay->job.collector) {
        result->collections = (double)replay->channel->collected.collections;
        result->bytes_reclaimed = (double)replay->channel->collected.bytes_reclaimed;
    }
    if (result->heap_size > 0) {
        occupancy_t occupancy = occupancy_of(replay);
        result->mean_utilization = occupancy.mean_utilization;
        result->late_payload = (double)occupancy.late_payload;
    }
    if (run_wants(run, check->index, STAGE_BREAKDOWN) && result->heap_size > 0) {
        result->breakdown = breakdown_at_peak(replay);
        breakdown_grow(&result->breakdown, result->heap_size - (double)replay->held);
        result->has_breakdown = true;
    }
}

static bool finish_check(const run_t *run, check_t *check)
{
    const evaluation_t *evaluation = run->evaluation;
    const observer_t *observer = &evaluation->plan.observer;
    result_t *result = &evaluation->results[check->index];
    if (!replay_finish(&check->replay, run->error))
        return false;
    run_record(run, check->index, &check->replay);
    if (result->status == STATUS_OK)
        take_figures(run, check);
    if (observer->checked && check->index < evaluation->subject_count * evaluation->trace_count)
        observer->checked(result, &check->replay, observer->context);
    if (run_wants(run, check->index, STAGE_KEEP))
        result->checked = replay_keep(&check->replay);
    replay_free(&check->replay);
    return true;
}

bool stage_check(const run_t *run, size_t first, size_t end)
{
    size_t width = max_u64(run->evaluation->plan.jobs, 1), running = 0, next = first;
    check_t *checks = memory_new(width, sizeof *checks);
    check_t **order = memory_new(width, sizeof(check_t *)); /* the running ones come first */
    child_t **children = memory_new(width, sizeof(child_t *));
    for (size_t i = 0; i < width; i++)
        order[i] = &checks[i];

    bool going = true;
    while (going && (next < end || running > 0)) {
        if (next < end && !run_wants(run, next, STAGE_CHECK)) {
            next++;
        } else if (next < end && running < width) {
            children[running] = &order[running]->replay.child;
            going = start_check(run, order[running++], next++);
        } else {
            size_t ended = child_wait_any(children, running--);
            check_t *check = order[ended];
            order[ended] = order[running];
            children[ended] = children[running];
            order[running] = check;
            going = finish_check(run, check);
        }
    }
    for (size_t i = 0; i < width; i++)
        replay_free(&checks[i].replay);
    free(children);
    free(order);
    free(checks);
    return going;
}
