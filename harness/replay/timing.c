#include "harness/replay/timing.h"

#include <stdlib.h>

#define TARGET_SECONDS 0.04
#define BUDGET_SECONDS 1.5
#define SLOW_SECONDS 0.5
#define MAX_PREFAULT GIB

checked_t timing_baseline(const replay_t *checked)
{
    uint64_t digest = ledger_digest(checked->placements.addresses, checked->job.placement_count);
    return (checked_t){checked->heap_size, digest, checked->child.seconds};
}

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double quantile(const double *sorted, size_t count, double fraction)
{
    double rank = fraction * (double)(count - 1);
    size_t below = (size_t)rank, above = min_u64(below + 1, count - 1);
    return sorted[below] + (rank - (double)below) * (sorted[above] - sorted[below]);
}

double timing_median(double *samples, size_t count, double *spread)
{
    qsort(samples, count, sizeof *samples, compare_doubles);
    double median = quantile(samples, count, 0.5);
    double range = quantile(samples, count, 0.75) - quantile(samples, count, 0.25);
    *spread = count > 1 ? range / 2 / median : UNMEASURED;
    return median;
}

static void prepare(replay_t *replay, const result_t *result, const checked_t *checked,
                    const replay_settings_t *settings)
{
    replay_prepare(replay, result->subject, result->trace, settings);
    limits_t *limits = &replay->child.limits;
    replay->job.mode = JOB_TIME;
    replay->job.timing = (timing_plan_t){
        .heap_size = checked->heap_size,
        .digest = checked->digest,
        .min_passes = result->subject->program ? 2 : 1, /* the second shows what init forgets */
        .target = TARGET_SECONDS,
        .budget = limits->total > 0 ? fmin(limits->total / 2, BUDGET_SECONDS) : BUDGET_SECONDS,
        .slow = checked->seconds > SLOW_SECONDS && checked->heap_size <= MAX_PREFAULT &&
                !replay->job.foreign_heap,
    };
    if (settings->check_only)
        replay->job.timing.target = replay->job.timing.budget = 0;
    /* An allocator that got through the checked pass in time is not timed out by our repeats. */
    if (limits->total > 0)
        limits->total = fmax(limits->total, replay->job.timing.budget + 5 * checked->seconds + 0.5);
}

static void take_samples(result_t *result, replay_t *replay)
{
    channel_t *channel = replay->channel;
    bool sound = channel->sample_count > 0;
    for (size_t i = 0; i < channel->sample_count; i++)
        sound = sound && isnormal(channel->samples[i]) && channel->samples[i] > 0;
    if (!sound) {
        replay->fault = (fault_t){.kind = FAULT_CHANNEL};
        return;
    }
    result->samples = channel->sample_count;
    result->seconds = timing_median(channel->samples, channel->sample_count, &result->spread);
    result->ops_per_sec = (double)result->trace->requests.count / result->seconds;
}

/* The quick way leaves each pass the heap that the last one dirtied. An allocator is entitled to
 * zeros, so if anything goes amiss, a second try with a clean heap decides. */
replay_t *timing_measure(timing_t *timing, result_t *result, const checked_t *checked,
                         const replay_settings_t *settings, text_t *error)
{
    *timing = (timing_t){0};
    replay_t *quick = &timing->quick, *careful = &timing->careful, *deciding = quick;
    prepare(quick, result, checked, settings);
    double patience = BUDGET_SECONDS + 20 * checked->seconds + 0.5;
    limits_t *limits = &quick->child.limits;
    limits->total = limits->total > 0 ? fmin(limits->total, patience) : patience;
    if (!replay_run(quick, error))
        return NULL;

    if (quick->fault.kind != FAULT_NONE || quick->heap_size > checked->heap_size) {
        prepare(careful, result, checked, settings);
        timing_plan_t *plan = &careful->job.timing;
        plan->scrub = true;
        plan->passes = quick->channel->pass;
        plan->min_passes = max_u64(plan->min_passes, min_u64(plan->passes, 2));
        if (!replay_run(careful, error))
            return NULL;
        /* It clears the allocator only if it gets as far as the pass that failed. */
        if (careful->fault.kind != FAULT_NONE || careful->channel->pass >= quick->fault.pass)
            deciding = careful;
    }
    if (deciding->fault.kind == FAULT_NONE && !settings->check_only)
        take_samples(result, deciding);
    return deciding;
}

void timing_free(timing_t *timing)
{
    replay_free(&timing->quick);
    replay_free(&timing->careful);
}
