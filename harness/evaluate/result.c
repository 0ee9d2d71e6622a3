/* The table of results: making it, marking a failure in it, and freeing it. */
#include "harness/evaluate/result.h"

#include "harness/evaluate/replay.h"
#include "harness/subject/load.h"

#include <stdlib.h>

static void drop_figures(result_t *result)
{
    result->heap_size = result->utilization = UNMEASURED;
    result->mean_utilization = result->late_payload = result->min_heap = UNMEASURED;
    result->seconds = result->ops_per_sec = result->spread = UNMEASURED;
    result->cost_per_op = UNMEASURED;
    result->collections = result->bytes_reclaimed = UNMEASURED;
    result->resident = UNMEASURED;
    result->samples = result->round_count = 0;
    result->ratio = NO_RATIO;
    result->has_breakdown = result->has_latency = false;
}

void result_fail(result_t *result, failure_t failure)
{
    ASSERT(failure.kind != FAULT_NONE);
    drop_figures(result);
    failure_free(&result->failure);
    result->failure = failure;
    result->status = failure_status(failure.kind);
}

void result_warn(result_t *result, failure_t warning)
{
    if (result->subject->rules.strict)
        result_fail(result, warning);
    else
        LIST_PUSH(result->warnings, warning);
}

bool result_has_warning(const result_t *result, fault_kind_t kind)
{
    for (size_t i = 0; i < result->warnings.count; i++)
        if (result->warnings.items[i].kind == kind)
            return true;
    return false;
}

void evaluation_add_row(evaluation_t *evaluation, const subject_t *subject, unsigned stages)
{
    size_t row = evaluation->row_count++, traces = evaluation->trace_count;
    evaluation->results = memory_reserve(evaluation->results, &(size_t){row * traces},
                                         (row + 1) * traces + 1, sizeof(result_t));
    evaluation->summaries =
        memory_reserve(evaluation->summaries, &(size_t){row}, row + 1, sizeof(summary_t));
    evaluation->summaries[row] = (summary_t){.subject = subject, .stages = stages};
    for (size_t t = 0; t < traces; t++) {
        result_t *result = evaluation_result(evaluation, row, t);
        *result = (result_t){.subject = subject, .trace = &evaluation->traces[t]};
        drop_figures(result);
    }
}

evaluation_t evaluation_new(const plan_t *plan)
{
    ASSERT(plan->variants == 0 || plan->variants < plan->traces.count);
    evaluation_t evaluation = {.plan = *plan,
                               .subjects = plan->subjects.items,
                               .traces = plan->traces.items,
                               .subject_count = plan->subjects.count,
                               .trace_count = plan->traces.count};
    for (size_t s = 0; s < plan->subjects.count; s++)
        evaluation_add_row(&evaluation, &plan->subjects.items[s], plan->stages | STAGE_CHECK);
    return evaluation;
}

void evaluation_free(evaluation_t *evaluation)
{
    for (size_t i = 0; i < evaluation->row_count * evaluation->trace_count; i++) {
        for (size_t w = 0; w < evaluation->results[i].warnings.count; w++)
            failure_free(&evaluation->results[i].warnings.items[w]);
        free(evaluation->results[i].warnings.items);
        failure_free(&evaluation->results[i].failure);
        free(evaluation->results[i].probe);
        if (evaluation->results[i].checked)
            replay_free(evaluation->results[i].checked);
        free(evaluation->results[i].checked);
        free(evaluation->results[i].output);
    }
    for (size_t row = 0; row < evaluation->row_count; row++)
        text_free(&evaluation->summaries[row].no_cost);
    free(evaluation->results);
    free(evaluation->summaries);
    subjects_free(&evaluation->references);
    *evaluation = (evaluation_t){0};
}

bool evaluation_all_ok(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (!evaluation->summaries[s].valid)
            return false;
    return true;
}

/* A giant trace is for checking. It gives no figure that a reference is needed for, and the
 * system would not give a library so much memory. */
unsigned evaluation_stages(const evaluation_t *evaluation, size_t index)
{
    size_t row = index / evaluation->trace_count;
    unsigned stages = evaluation->summaries[row].stages;
    if (!evaluation->results[index].trace->giant)
        return stages;
    if (stages & STAGE_REFERENCE || subject_is_foreign(evaluation->summaries[row].subject))
        return 0;
    return stages & (STAGE_CHECK | STAGE_EXPLAIN);
}

bool evaluation_has(const evaluation_t *evaluation, unsigned stage)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (evaluation->summaries[s].stages & stage)
            return true;
    return false;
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
