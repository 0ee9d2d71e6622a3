/* Plans the passes of a round, and takes its samples into the result. */
#include "harness/evaluate/rounds.h"

#include "harness/evaluate/statistics.h"

#include <stdlib.h>

#define ROUND_SECONDS 0.003 /* of samples */
#define BRIEF_ROUND_SECONDS 0.001
#define BUDGET_SECONDS 1.5 /* for passes made to see a fault again, or for latencies */
#define SLOW_CHECK_SECONDS 0.5
#define SLOW_PASS_SECONDS 0.005
#define CHECK_SECONDS_A_REQUEST 0.5e-6 /* more than the checks themselves take */
#define MAX_PREFAULT GIB
#define PREFAULT_BYTES_PER_SECOND 0.5e9
#define SECONDS_TO_TIME_A_REQUEST 2e-6 /* where reading the clock is a system call */

timing_t timing_new(const replay_t *checked)
{
    return (timing_t){
        .heap_size = checked->heap_size,
        .digest = ledger_digest(checked->placements.addresses, checked->job.placement_count),
        .canary = checked->subject->source && checked->job.margin && checked->extent == 0,
        .checked_seconds = checked->child.seconds,
    };
}

void timing_free(timing_t *timing)
{
    free(timing->samples.items);
}

/* Whether faulting the heap in directly is the cheaper warm-up, and cold caches are no matter. */
static bool is_slow(const timing_t *timing, const result_t *result)
{
    if (subject_is_foreign(result->subject) || timing->heap_size > MAX_PREFAULT)
        return false;
    double bar = fmax(SLOW_PASS_SECONDS, (double)timing->heap_size / PREFAULT_BYTES_PER_SECOND);
    if (result->round_count > 0)
        return result->seconds > bar;
    double checks = CHECK_SECONDS_A_REQUEST * (double)result->trace->requests.count;
    return timing->checked_seconds > fmin(SLOW_CHECK_SECONDS, 4 * bar + checks);
}

static void prepare(replay_t *replay, const timing_t *timing, const result_t *result,
                    round_kind_t kind)
{
    bool latency = kind == ROUND_LATENCY;
    replay_prepare(replay, result->subject, result->trace);
    limits_t *limits = &replay->child.limits;
    timing_plan_t *plan = &replay->job.timing;

    replay->job.mode = JOB_TIME;
    *plan = (timing_plan_t){
        .heap_size = timing->heap_size,
        .digest = timing->digest,
        /* The second pass shows what init forgets. */
        .min_passes = result->subject->program && result->round_count == 0 ? 2 : 1,
        .target = timing->brief ? BRIEF_ROUND_SECONDS : ROUND_SECONDS,
        .budget = limits->total > 0 ? fmin(limits->total / 2, BUDGET_SECONDS) : BUDGET_SECONDS,
        .slow = is_slow(timing, result),
        .scrub = timing->scrub,
        .touch = replay->job.foreign_heap && result->trace->peak_payload <= MAX_PREFAULT,
        .canary = timing->canary,
        .latency = latency,
    };
    replay->job.parallel =
        result->subject->rules.overrides.parallel && replay->job.turn_count > 0 && !latency;
    if (kind == ROUND_VERDICT)
        plan->target = plan->budget = 0;
    /* An allocator that got through the checked pass in time is not timed out by our repeats. */
    double clocks = latency ? SECONDS_TO_TIME_A_REQUEST * (double)replay->job.request_count : 0;
    if (limits->total > 0)
        limits->total =
            fmax(limits->total, plan->budget + 5 * (timing->checked_seconds + clocks) + 0.5);
}

static bool take_samples(timing_t *timing, result_t *result, channel_t *channel)
{
    for (size_t i = 0; i < channel->sample_count; i++) {
        if (!isnormal(channel->samples[i]) || channel->samples[i] < 0)
            return false;
        LIST_PUSH(timing->samples, channel->samples[i]);
    }
    if (channel->sample_count == 0)
        return false;
    result->rounds[result->round_count++] =
        statistics_round(channel->samples, channel->sample_count);
    statistics_median(timing->samples.items, timing->samples.count, &result->spread);
    result->samples = timing->samples.count;
    result->seconds = statistics_seconds(result);
    result->ops_per_sec = (double)result->trace->requests.count / result->seconds;
    return true;
}

static bool take_latencies(result_t *result, const latencies_t *found)
{
    if (found->p50 > found->p99 || found->p99 > found->max ||
        found->slowest >= result->trace->requests.count)
        return false;
    result->latency = *found;
    result->has_latency = true;
    return true;
}

/* The quick way leaves each pass the heap that the last one dirtied, and may lay a canary. An
 * allocator is entitled to zeros, so if anything goes amiss, a second try with a clean heap
 * decides. */
static replay_t *run_round(timing_t *timing, round_t *round, const result_t *result,
                           round_kind_t kind, request_file_t *requests, text_t *error)
{
    replay_t *quick = &round->quick, *careful = &round->careful;
    prepare(quick, timing, result, kind);
    quick->shared = requests;
    timing->canary = false;
    double patience = BUDGET_SECONDS + 20 * timing->checked_seconds + 0.5;
    limits_t *limits = &quick->child.limits;
    if (!timing->scrub && kind != ROUND_LATENCY)
        limits->total = limits->total > 0 ? fmin(limits->total, patience) : patience;
    if (!replay_run(quick, error))
        return NULL;
    if (timing->scrub || (quick->fault.kind == FAULT_NONE && quick->heap_size <= timing->heap_size))
        return quick;

    timing->scrub = true;
    prepare(careful, timing, result, kind);
    timing_plan_t *plan = &careful->job.timing;
    plan->passes = quick->channel->pass;
    plan->min_passes = max_u64(plan->min_passes, min_u64(plan->passes, 2));
    if (!replay_run(careful, error))
        return NULL;
    /* It clears the allocator only if it gets as far as the pass that failed. */
    bool decides = careful->fault.kind != FAULT_NONE || careful->channel->pass >= quick->fault.pass;
    return decides ? careful : quick;
}

replay_t *timing_round(timing_t *timing, round_t *round, result_t *result, round_kind_t kind,
                       request_file_t *requests, text_t *error)
{
    *round = (round_t){0};
    replay_t *replay = run_round(timing, round, result, kind, requests, error);
    if (!replay)
        return NULL;
    if (replay->fault.kind == FAULT_NONE && round->quick.fault.kind != FAULT_NONE &&
        round->quick.fault.kind != FAULT_TIMEOUT) /* which may have been mere impatience */
        timing->needs_zeros = true;
    timing->last = replay->child.seconds;
    timing->spent += timing->last;
    if (replay->fault.kind != FAULT_NONE || kind == ROUND_VERDICT)
        return replay;
    bool plausible = kind == ROUND_LATENCY ? take_latencies(result, &replay->channel->latency)
                                           : take_samples(timing, result, replay->channel);
    if (!plausible)
        replay->fault = (fault_t){.kind = FAULT_CHANNEL};
    return replay;
}

void round_free(round_t *round)
{
    replay_free(&round->quick);
    replay_free(&round->careful);
}
