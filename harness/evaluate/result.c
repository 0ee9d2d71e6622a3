#include "harness/evaluate/result.h"

#include "harness/evaluate/statistics.h"

#include <stdlib.h>

#define NO_RATIO ((ratio_t){UNMEASURED, UNMEASURED, false})

static void drop_figures(result_t *result)
{
    result->heap_size = result->utilization = UNMEASURED;
    result->seconds = result->ops_per_sec = result->spread = UNMEASURED;
    result->cost_per_op = UNMEASURED;
    result->collections = result->bytes_reclaimed = UNMEASURED;
    result->resident = UNMEASURED;
    result->samples = result->round_count = 0;
    result->ratio = NO_RATIO;
    result->has_breakdown = result->has_latency = false;
}

void result_fail(result_t *result, status_t status, const char *kind, uint64_t line, char *message)
{
    drop_figures(result);
    free(result->error.message);
    result->status = status;
    result->error.kind = kind;
    result->error.line = line;
    result->error.message = message;
}

evaluation_t evaluation_new(const subjects_t *subjects, const traces_t *traces)
{
    evaluation_t evaluation = {
        .subjects = subjects->items,
        .traces = traces->items,
        .subject_count = subjects->count,
        .trace_count = traces->count,
        .results = memory_new(subjects->count * traces->count, sizeof(result_t)),
        .summaries = memory_new(subjects->count, sizeof(summary_t)),
    };
    for (size_t s = 0; s < subjects->count; s++) {
        for (size_t t = 0; t < traces->count; t++) {
            result_t *result = evaluation_result(&evaluation, s, t);
            result->subject = &subjects->items[s];
            result->trace = &traces->items[t];
            drop_figures(result);
        }
    }
    return evaluation;
}

static bool carries(const trace_t *trace, weight_t measure)
{
    return trace->weight == WEIGHT_BOTH || trace->weight == measure;
}

bool evaluation_counts(const evaluation_t *evaluation, size_t trace, weight_t measure)
{
    if (carries(&evaluation->traces[trace], measure))
        return true;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        if (carries(&evaluation->traces[t], measure))
            return false;
    return true;
}

static summary_t summarize(const evaluation_t *evaluation, size_t subject)
{
    summary_t summary = {.subject = &evaluation->subjects[subject],
                         .ratio = NO_RATIO,
                         .score = {.total = UNMEASURED}};
    double utilizations = 0, reciprocals = 0, spaced = 0, timed = 0, costs = 0, costed = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        summary.passed += result->status == STATUS_OK;
        if (evaluation_counts(evaluation, t, WEIGHT_UTILIZATION) && !isnan(result->utilization)) {
            utilizations += result->utilization;
            spaced++;
        }
        if (evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT) && !isnan(result->ops_per_sec)) {
            reciprocals += 1 / result->ops_per_sec;
            timed++;
        }
        if (evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT)) {
            costs += result->cost_per_op;
            costed++;
        }
    }
    summary.valid = summary.passed == evaluation->trace_count;
    summary.utilization = summary.valid && spaced > 0 ? utilizations / spaced : UNMEASURED;
    summary.ops_per_sec = summary.valid && timed > 0 ? timed / reciprocals : UNMEASURED;
    summary.cost_per_op = summary.valid ? costs / costed : UNMEASURED;
    return summary;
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
    size_t count = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        if (trace == SUMMARY ? evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT) : t == trace) {
            ours[count] = evaluation_result(evaluation, subject, t);
            theirs[count++] = evaluation_result(evaluation, fastest, t);
        }
    }
    ratio_t ratio = statistics_ratio(ours, theirs, count);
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

void evaluation_summarize(evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        evaluation->summaries[s] = summarize(evaluation, s);
    for (size_t t = 0; t < evaluation->trace_count; t++)
        compare_on(evaluation, t);
    compare_on(evaluation, SUMMARY);
}

bool evaluation_all_ok(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (!evaluation->summaries[s].valid)
            return false;
    return true;
}

void evaluation_free(evaluation_t *evaluation)
{
    for (size_t i = 0; i < evaluation->subject_count * evaluation->trace_count; i++) {
        free(evaluation->results[i].error.message);
        free(evaluation->results[i].output);
    }
    free(evaluation->results);
    free(evaluation->summaries);
    *evaluation = (evaluation_t){0};
}

const char *status_name(status_t status)
{
    static const char *const names[] = {
        "ok", "invalid", "crash", "timeout", "out-of-memory", "forbidden", "build-error"};
    return names[status];
}
