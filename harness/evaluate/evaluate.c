#include "harness/evaluate/evaluate.h"

#include "harness/evaluate/breakdown.h"
#include "harness/evaluate/explain/find_cause.h"
#include "harness/evaluate/schedule.h"

#include <stdlib.h>

typedef struct {
    result_t *results;
    timing_t *timings; /* by result */
    size_t count;
    const replay_settings_t *settings;
    const observer_t *observer;
    text_t *error;
} run_t;

static void announce(const run_t *run, const char *activity, size_t index, size_t done)
{
    if (run->observer->progress)
        run->observer->progress(activity, &run->results[index], done, run->count);
}

/* One bug tends to fail every trace, and the long search would find it each time. */
static bool is_among_first_failures(const run_t *run, const result_t *result)
{
    size_t earlier = 0;
    for (const result_t *other = run->results; other < run->results + run->count; other++)
        earlier += other->subject == result->subject && other->status != STATUS_OK;
    return earlier < 3;
}

static void record(const run_t *run, result_t *result, const replay_t *replay)
{
    bool failed = replay->fault.kind != FAULT_NONE;
    if (replay->child.output.total > 0 && (failed || !result->output)) {
        free(result->output);
        result->output = capture_text(&replay->child.output);
    }
    if (failed) {
        diagnose(replay, is_among_first_failures(run, result), result);
    } else if (!replay->job.foreign_heap) {
        if (result->has_breakdown && (double)replay->heap_size > result->heap_size)
            breakdown_grow(&result->breakdown, (double)replay->heap_size - result->heap_size);
        result->heap_size = fmax(result->heap_size, (double)replay->heap_size);
        if (result->heap_size > 0)
            result->utilization = (double)result->trace->peak_payload / result->heap_size;
    }
}

typedef struct {
    replay_t replay;
    size_t index; /* of its result */
} check_t;

static bool start_check(const run_t *run, check_t *check, size_t index)
{
    const result_t *result = &run->results[index];
    announce(run, "checking", index, index);
    check->index = index;
    replay_prepare(&check->replay, result->subject, result->trace, run->settings);
    if (run->settings->breakdown && result->subject->allocator)
        check->replay.job.walk_after = result->trace->peak_request + 1;
    return replay_start(&check->replay, run->error);
}

static bool finish_check(const run_t *run, check_t *check)
{
    if (!replay_finish(&check->replay, run->error))
        return false;
    result_t *result = &run->results[check->index];
    record(run, result, &check->replay);
    if (result->status == STATUS_OK)
        run->timings[check->index] = timing_new(&check->replay);
    if (result->status == STATUS_OK && check->replay.channel->resident != CHANNEL_NO_FIGURE &&
        check->replay.job.foreign_heap)
        result->resident = (double)check->replay.channel->resident;
    if (result->status == STATUS_OK && check->replay.job.collector) {
        result->collections = (double)check->replay.channel->collected.collections;
        result->bytes_reclaimed = (double)check->replay.channel->collected.bytes_reclaimed;
    }
    if (run->settings->breakdown && result->heap_size > 0) {
        result->breakdown = breakdown_at_peak(&check->replay);
        result->has_breakdown = true;
    }
    if (run->observer->checked)
        run->observer->checked(result, &check->replay, run->observer->context);
    replay_free(&check->replay);
    return true;
}

static bool check_all(const run_t *run)
{
    size_t width = min_u64(max_u64(run->settings->jobs, 1), run->count), running = 0, next = 0;
    check_t *checks = memory_new(width, sizeof *checks);
    check_t **order = memory_new(width, sizeof(check_t *)); /* the running ones come first */
    child_t **children = memory_new(width, sizeof(child_t *));
    for (size_t i = 0; i < width; i++)
        order[i] = &checks[i];

    bool going = true;
    while (going && (next < run->count || running > 0)) {
        if (next < run->count && run->results[next].status != STATUS_OK) {
            next++;
            continue;
        }
        if (next < run->count && running < width) {
            children[running] = &order[running]->replay.child;
            going = start_check(run, order[running++], next++);
            continue;
        }
        size_t ended = child_wait_any(children, running--);
        check_t *check = order[ended];
        order[ended] = order[running];
        children[ended] = children[running];
        order[running] = check;
        going = finish_check(run, check);
    }
    for (size_t i = 0; i < width; i++)
        replay_free(&checks[i].replay);
    free(children);
    free(order);
    free(checks);
    return going;
}

static bool time_once(const run_t *run, size_t index, bool latency)
{
    result_t *result = &run->results[index];
    round_t round;
    replay_t *replay =
        timing_round(&run->timings[index], &round, result, latency, run->settings, run->error);
    if (replay)
        record(run, result, replay);
    round_free(&round);
    return replay != NULL;
}

static bool time_all(const run_t *run, evaluation_t *evaluation)
{
    const replay_settings_t *settings = run->settings;
    schedule_t schedule = {.evaluation = evaluation, .timings = run->timings, .settings = settings};
    bool going = true;
    for (size_t index; going && schedule_next(&schedule, &index);) {
        size_t done = (size_t)(schedule_progress(&schedule) * (double)(run->count - 1));
        announce(run, settings->check_only ? "repeating" : "timing", index, done);
        going = time_once(run, index, false);
    }
    for (size_t i = 0; going && settings->latency && i < run->count; i++) {
        announce(run, "timing requests", i, i);
        going = run->results[i].status != STATUS_OK || time_once(run, i, true);
    }
    return going;
}

static void fail_if_barred(result_t *result)
{
    const subject_t *subject = result->subject;
    bool unbuilt = subject->barred == BARRED_BUILD;
    if (subject->barred)
        result_fail(result, unbuilt ? STATUS_BUILD_ERROR : STATUS_FORBIDDEN,
                    unbuilt ? "build" : "globals", 0, memory_copy_string(subject->why_barred));
}

bool evaluate(evaluation_t *evaluation, const replay_settings_t *settings,
              const observer_t *observer, text_t *error)
{
    size_t count = evaluation->subject_count * evaluation->trace_count;
    run_t run = {
        evaluation->results, memory_new(count, sizeof(timing_t)), count, settings, observer, error};
    for (size_t i = 0; i < count; i++)
        fail_if_barred(&evaluation->results[i]);
    bool done = check_all(&run) && (settings->once || time_all(&run, evaluation));
    for (size_t i = 0; i < count; i++)
        timing_free(&run.timings[i]);
    free(run.timings);
    evaluation_summarize(evaluation);
    return done;
}
