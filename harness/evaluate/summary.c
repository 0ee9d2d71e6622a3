/* Gives each subject its means and its score, and compares the subjects' speeds. */
#include "harness/evaluate/summary.h"

#include "harness/evaluate/score.h"
#include "harness/evaluate/statistics.h"

#include <stdlib.h>

means_t summary_means(const subject_t *subject)
{
    const rubric_t *rubric = subject->rules.rubric, *by_cost = subject->grading.rubric;
    if (!rubric)
        return (means_t){SPACE_ARITHMETIC, 0, false, SPEED_HARMONIC, SPEED_HARMONIC};
    if (rubric->speed == SPEED_COST || !by_cost || by_cost->speed != SPEED_COST)
        by_cost = rubric;
    return (means_t){rubric->utilization_mean, rubric->utilization_floor,
                     rubric->utilization_since_growth, rubric->speed_mean, by_cost->speed_mean};
}

const char *summary_utilization_mean_name(const means_t *means)
{
    return (const char *[]){"arithmetic", "geometric", "whole-percent"}[means->utilization];
}

const char *summary_speed_mean_name(const means_t *means)
{
    return (const char *[]){"harmonic", "total", "geometric", "arithmetic"}[means->speed];
}

const char *summary_cost_mean_name(const means_t *means)
{
    return (const char *[]){"arithmetic", "total", "geometric", "harmonic"}[means->cost];
}

bool summary_can_earn(const evaluation_t *evaluation, size_t row)
{
    const rubric_t *rubric = evaluation->summaries[row].subject->rules.rubric;
    size_t listed = evaluation->trace_count - evaluation->plan.variants, passed = 0;
    for (size_t t = 0; t < listed; t++)
        passed += evaluation_result(evaluation, row, t)->status == STATUS_OK;
    return passed == listed || (passed > 0 && rubric->failure == FAILURE_ZERO_TRACE);
}

static void summarize_row(evaluation_t *evaluation, size_t row)
{
    summary_t *summary = &evaluation->summaries[row];
    const rules_t *rules = &summary->subject->rules;
    size_t listed = evaluation->trace_count - evaluation->plan.variants;
    summary->listed = score_of(evaluation, row, rules->rubric, 0, listed);
    summary->variants = score_of(evaluation, row, rules->rubric, listed, evaluation->trace_count);
    summary->checkpoint = score_of(evaluation, row, rules->checkpoint, 0, listed).total;
    summary->passed = summary->listed.passed + summary->variants.passed;
    summary->valid = summary->passed == evaluation->trace_count;
    summary->first_failure = NULL;
    for (size_t t = evaluation->trace_count; t-- > 0;)
        if (evaluation_result(evaluation, row, t)->status != STATUS_OK)
            summary->first_failure = evaluation_result(evaluation, row, t);

    bool has_means = summary->listed.passed == listed;
    summary->utilization = has_means ? summary->listed.utilization : UNMEASURED;
    summary->mean_utilization = has_means ? summary->listed.mean_utilization : UNMEASURED;
    summary->ops_per_sec = has_means ? summary->listed.ops_per_sec : UNMEASURED;
    summary->cost_per_op = has_means ? summary->listed.cost_per_op : UNMEASURED;
    summary->ratio = NO_RATIO;

    summary->score = summary->listed.total;
    if (summary->variants.rubric && summary_can_earn(evaluation, row))
        summary->score += rules->rubric->variant_share * (summary->variants.total - summary->score);
    if (rules->overrides.grading) /* as it goes into a gradebook */
        summary->score = round(100 * summary->score) / 100;
}

/* A comparison is on one trace, or else on all that count for throughput. */
#define SUMMARY SIZE_MAX

static double speed_on(const evaluation_t *evaluation, size_t subject, size_t trace)
{
    return trace == SUMMARY ? evaluation->summaries[subject].ops_per_sec
                            : evaluation_result(evaluation, subject, trace)->ops_per_sec;
}

static ratio_t ratio_on(const evaluation_t *evaluation, size_t subject, size_t fastest,
                        size_t trace)
{
    if (subject == fastest)
        return (ratio_t){1, UNMEASURED, true};
    const result_t **ours = memory_new(2 * evaluation->trace_count, sizeof(result_t *));
    const result_t **theirs = ours + evaluation->trace_count;
    size_t count = 0, listed = evaluation->trace_count - evaluation->plan.variants;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        bool in_summary = t < listed && evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT);
        if (trace == SUMMARY ? in_summary : t == trace) {
            ours[count] = evaluation_result(evaluation, subject, t);
            theirs[count++] = evaluation_result(evaluation, fastest, t);
        }
    }
    double value = speed_on(evaluation, fastest, trace) / speed_on(evaluation, subject, trace);
    ratio_t ratio = statistics_ratio(value, ours, theirs, count,
                                     summary_means(&evaluation->subjects[subject]).speed);
    free((void *)ours);
    return ratio;
}

static void compare_on(evaluation_t *evaluation, size_t trace)
{
    size_t fastest = 0, timed = 0;
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        double speed = speed_on(evaluation, s, trace);
        if (!isnan(speed) && (timed++ == 0 || speed > speed_on(evaluation, fastest, trace)))
            fastest = s;
    }
    for (size_t s = 0; timed > 1 && s < evaluation->subject_count; s++) {
        ratio_t *ratio = trace == SUMMARY ? &evaluation->summaries[s].ratio
                                          : &evaluation_result(evaluation, s, trace)->ratio;
        if (!isnan(speed_on(evaluation, s, trace)))
            *ratio = ratio_on(evaluation, s, fastest, trace);
    }
}

void summarize(evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        summarize_row(evaluation, s);
    for (size_t t = 0; t < evaluation->trace_count; t++)
        compare_on(evaluation, t);
    compare_on(evaluation, SUMMARY);
}
