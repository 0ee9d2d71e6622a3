/* The fields of the JSON and CSV. Scripts depend on them: add, and never rename or reorder. */
#include "harness/output/report.h"

#include "harness/evaluate/summary.h"

#define SCHEMA 1

static void add_breakdown(value_t *object, const result_t *result)
{
    const breakdown_t *parts = &result->breakdown;
    object->absent = !result->has_breakdown;
    value_number(object, "payload", parts->payload);
    value_number(object, "tags", parts->tags);
    value_number(object, "padding", parts->padding);
    value_number(object, "free", parts->free);
    value_number(object, "unknown", parts->unknown);
    value_number(object, "later_growth", parts->later_growth);
    value_number(object, "largest_free", parts->largest_free);
    value_number(object, "perfect_fit", parts->perfect_fit);
}

static void add_ratio(value_t *row, const ratio_t *ratio)
{
    value_t *object = value_object(row, "against_fastest");
    object->absent = isnan(ratio->value);
    value_number(object, "ratio", ratio->value);
    value_number(object, "uncertainty", ratio->uncertainty);
    const char *verdict = ratio_is_different(ratio) ? "slower" : "no measurable difference";
    if (ratio_is_too_noisy(ratio))
        verdict = "too noisy to tell";
    if (isnan(ratio->uncertainty))
        verdict = ratio->fastest ? "fastest" : NULL;
    value_string(object, "verdict", verdict);
}

static void add_failure(value_t *object, const failure_t *failure)
{
    text_t message = {0};
    failure_write(failure, DETAIL_ALL, &message);
    object->absent = failure->kind == FAULT_NONE;
    value_string(object, "message", text_string(&message));
    value_string(object, "kind", failure_kind_name(failure->kind));
    value_number(object, "line", failure->line ? (double)failure->line : UNMEASURED);
    text_free(&message);
}

static void add_latency(value_t *object, const result_t *result)
{
    object->absent = !result->has_latency;
    value_count(object, "p50_ns", result->latency.p50);
    value_count(object, "p99_ns", result->latency.p99);
    value_count(object, "max_ns", result->latency.max);
    value_count(object, "max_line", trace_line(result->trace, result->latency.slowest));
}

void report_result(value_t *rows, const result_t *result)
{
    value_t *row = value_object(rows, NULL);
    value_string(row, "allocator", result->subject->name);
    value_string(row, "trace", result->trace->name);
    value_string(row, "status", status_name(result->status));
    value_count(row, "ops", result->trace->requests.count);
    value_count(row, "peak_payload", result->trace->peak_payload);
    value_number(row, "heap_size", result->heap_size);
    value_number(row, "utilization", result->utilization);
    value_number(row, "ops_per_sec", result->ops_per_sec);
    value_number(row, "spread", result->spread);

    add_failure(value_object(row, "error"), &result->failure);
    value_count(row, "weight", result->trace->weight);
    value_number(row, "seconds", result->seconds);
    value_number(row, "samples", result->samples ? (double)result->samples : UNMEASURED);
    value_number(row, "cost_per_op", result->cost_per_op);
    value_number(row, "overhead", result_overhead(result, result->heap_size));
    add_breakdown(value_object(row, "breakdown"), result);
    value_number(row, "collections", result->collections);
    value_number(row, "bytes_reclaimed", result->bytes_reclaimed);
    value_number(row, "rounds", result->round_count ? (double)result->round_count : UNMEASURED);
    add_ratio(row, &result->ratio);
    add_latency(value_object(row, "latency"), result);
    value_number(row, "peak_resident", result->resident);
    value_count(row, "warning_count", result->warnings.count);
    value_t *warnings = value_array(row, "warnings");
    for (size_t i = 0; i < result->warnings.count; i++)
        add_failure(value_object(warnings, NULL), &result->warnings.items[i]);
    value_number(row, "mean_utilization", result->mean_utilization);
    value_number(row, "min_heap", result->min_heap);
    value_bool(row, "breakdown_inferred", result->has_breakdown && result->breakdown.inferred);
    value_count(row, "threads",
                subject_is_foreign(result->subject) ? max_u64(result->trace->threads.count, 1) : 1);
}

void report_means(value_t *object, const subject_t *subject)
{
    means_t means = summary_means(subject);
    value_string(object, "utilization", summary_utilization_mean_name(&means));
    value_string(object, "ops_per_sec", summary_speed_mean_name(&means));
    value_string(object, "cost_per_op", summary_cost_mean_name(&means));
}

static void add_summary(value_t *summaries, const summary_t *summary)
{
    value_t *row = value_object(summaries, NULL);
    value_string(row, "allocator", summary->subject->name);
    value_bool(row, "valid", summary->valid);
    value_number(row, "utilization", summary->utilization);
    value_number(row, "ops_per_sec", summary->ops_per_sec);
    value_number(row, "score", summary->score);
    value_number(row, "cost_per_op", summary->cost_per_op);
    value_count(row, "passed", summary->passed);
    add_ratio(row, &summary->ratio);

    const score_t *score = &summary->listed;
    value_t *parts = value_object(row, "score_parts");
    parts->absent = isnan(score->total);
    value_number(parts, "utilization", score->utilization_points);
    value_number(parts, "speed", score->speed_points);
    value_string(parts, "reference", score->rubric ? score->rubric->reference : NULL);
    value_number(parts, "reference_ops_per_sec", score->reference_ops_per_sec);
    value_number(parts, "mean_utilization", score->mean_utilization_points);
    value_number(parts, "correctness", score->correctness_points);

    const subject_t *subject = summary->subject;
    const program_t *program = subject->program;
    value_string(row, "course", subject->rules.course ? subject->rules.course->name : NULL);
    value_count(row, "align", subject->rules.alignment);
    value_count(row, "heap_limit", rules_largest_heap(&subject->rules));
    value_number(row, "bits", program ? program->entry.bits : UNMEASURED);
    value_string(row, "compiler", program ? program->compiler : NULL);
    value_number(row, "globals", program ? (double)program->global_bytes : UNMEASURED);
    value_string(row, "rubric", score->rubric ? score->rubric->name : NULL);
    report_means(value_object(row, "means"), subject);
    const course_t *course = subject->rules.course;
    value_string(row, "handout", course && course->handout_folder ? course->option : NULL);
    value_string(row, "note", subject->other_width ? report_width_note(subject).text : NULL);
    value_number(row, "mean_utilization", summary->mean_utilization);
}

static void add_settings(value_t *object, const report_t *report)
{
    const subject_t *first = &report->evaluation->subjects[0];
    const overrides_t *overrides = &first->rules.overrides;
    value_string(object, "course", first->rules.course ? first->rules.course->name : NULL);
    value_count(object, "align", first->rules.alignment);
    value_count(object, "heap_limit", rules_largest_heap(&first->rules));
    value_number(object, "timeout", overrides->timeout > 0 ? overrides->timeout : UNMEASURED);
    value_bool(object, "check_only", !evaluation_has(report->evaluation, STAGE_TIME));
    value_count(object, "check_level", overrides->thorough ? 2 : 1);
    value_count(object, "jobs", report->evaluation->plan.jobs);
    value_bool(object, "strict", first->rules.strict);
    value_bool(object, "parallel", overrides->parallel);
}

value_t *report_document(const report_t *report, value_t **rows)
{
    const evaluation_t *evaluation = report->evaluation;
    value_t *root = value_object(NULL, NULL);
    value_count(root, "schema", SCHEMA);
    value_string(root, "version", MDRIVER_VERSION);
    report_machine(value_object(root, "machine"));
    add_settings(value_object(root, "settings"), report);
    *rows = value_array(root, "results");
    for (size_t i = 0; i < evaluation->subject_count * evaluation->trace_count; i++)
        report_result(*rows, &evaluation->results[i]);
    value_t *summaries = value_array(root, "summary");
    for (size_t s = 0; s < evaluation->subject_count; s++)
        add_summary(summaries, &evaluation->summaries[s]);
    return root;
}
