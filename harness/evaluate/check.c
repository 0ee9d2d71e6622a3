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

/* The trace whose check is likely to take longest. A realloc goes over the whole block again. */
static size_t find_longest(const evaluation_t *evaluation)
{
    enum { BYTES_A_REQUEST = 1000 };
    size_t longest = 0;
    uint64_t most = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const request_t *request = evaluation->traces[t].requests.items;
        uint64_t count = evaluation->traces[t].requests.count, bytes = BYTES_A_REQUEST * count;
        for (; count-- > 0; request++)
            bytes += request->kind == REQUEST_REALLOC ? min_u64(request->size, MIB) : 0;
        longest = bytes > most ? t : longest;
        most = max_u64(most, bytes);
    }
    return longest;
}

/* In each row the longest goes first, so that no core is left waiting for it at the end. */
static size_t index_in_turn(const evaluation_t *evaluation, size_t turn, size_t longest)
{
    size_t place = turn % evaluation->trace_count;
    if (place == 0)
        return turn + longest;
    return place <= longest ? turn - 1 : turn;
}

bool stage_check(const run_t *run, size_t first, size_t end)
{
    size_t width = max_u64(run->evaluation->plan.jobs, 1), running = 0, next = first;
    check_t *checks = memory_new(width, sizeof *checks);
    check_t **order = memory_new(width, sizeof(check_t *)); /* the running ones come first */
    child_t **children = memory_new(width, sizeof(child_t *));
    for (size_t i = 0; i < width; i++)
        order[i] = &checks[i];

    size_t longest = width > 1 && first < end ? find_longest(run->evaluation) : 0;
    bool going = true;
    while (going && (next < end || running > 0)) {
        size_t index = index_in_turn(run->evaluation, next, longest);
        if (next < end && !run_wants(run, index, STAGE_CHECK)) {
            next++;
        } else if (next < end && running < width) {
            children[running] = &order[running]->replay.child;
            going = start_check(run, order[running++], index);
            next++;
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
