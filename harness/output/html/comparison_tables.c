#include "harness/output/html/comparison.h"

#include "harness/base/markup.h"
#include "harness/base/units.h"
#include "harness/output/html/html.h"

typedef enum { UNIT_PERCENT, UNIT_KOPS, UNIT_BYTES } unit_t;

static label_t figure(double value, unit_t unit)
{
    if (!isfinite(value))
        return units_label("-");
    if (unit == UNIT_PERCENT)
        return units_label("%.1f%%", 100 * value);
    if (unit == UNIT_BYTES)
        return units_size((uint64_t)value);
    return value < 1e5 ? units_label("%.3g", value / 1e3)
                       : units_count((uint64_t)llround(value / 1e3));
}

static void add_figure(table_t *table, double value, unit_t unit)
{
    table_cell(table, TONE_PLAIN, "%s", figure(value, unit).text);
}

/* What only a single trace has. */
static void add_details(table_t *table, const result_t *result, bool timed)
{
    const breakdown_t *parts = &result->breakdown;
    const double bytes[] = {parts->padding, parts->tags, parts->free};
    if (timed)
        add_figure(table, result->spread, UNIT_PERCENT);
    add_figure(table, result->heap_size, UNIT_BYTES);
    for (size_t i = 0; i < COUNT_OF(bytes); i++)
        add_figure(table, result->has_breakdown ? bytes[i] / result->heap_size : UNMEASURED,
                   UNIT_PERCENT);
}

static void write_summary(const evaluation_t *evaluation, bool timed, text_t *out)
{
    static const char *const titles[] = {"utilization", "Kops/s", "spread", "heap",
                                         "padding",     "tags",   "free"};
    bool single = evaluation->trace_count == 1;
    table_t table = {0};
    table_column(&table, "allocator", false);
    table_column(&table, "valid", !single);
    for (size_t i = 0; i < (single ? COUNT_OF(titles) : 2); i++)
        if (timed || (i != 1 && i != 2))
            table_column(&table, titles[i], true);
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        const summary_t *summary = &evaluation->summaries[s];
        const result_t *first = evaluation_result(evaluation, s, 0);
        tone_t tone = summary->valid ? TONE_GOOD : TONE_BAD;
        table_cell(&table, TONE_PLAIN, "%s", summary->subject->name);
        if (single)
            table_cell(&table, tone, "%s", summary->valid ? "yes" : status_name(first->status));
        else
            table_cell(&table, tone, "%zu/%zu", summary->passed, evaluation->trace_count);
        add_figure(&table, summary->utilization, UNIT_PERCENT);
        if (timed)
            add_figure(&table, summary->ops_per_sec, UNIT_KOPS);
        if (single)
            add_details(&table, first, timed);
    }
    html_table(out, &table);
}

/* Returns whether the summary leaves the figure out. */
static bool add_measure(table_t *table, const evaluation_t *evaluation, const result_t *result,
                        weight_t measure)
{
    label_t label = measure == WEIGHT_UTILIZATION ? figure(result->utilization, UNIT_PERCENT)
                                                  : figure(result->ops_per_sec, UNIT_KOPS);
    bool counts =
        evaluation_counts(evaluation, (size_t)(result->trace - evaluation->traces), measure);
    if (result->status != STATUS_OK)
        table_cell(table, TONE_BAD, "%s", status_name(result->status));
    else
        table_cell(table, counts ? TONE_PLAIN : TONE_FAINT, counts ? "%s" : "(%s)", label.text);
    return !counts;
}

static void explain_parentheses(bool any, text_t *out)
{
    if (any)
        markup_element(out, "p class=\"faint\"",
                       "A trace's weight keeps the figures in parentheses out of the summary.");
}

static void write_by_trace(const evaluation_t *evaluation, bool timed, text_t *out)
{
    table_t table = {0};
    bool left_out = false;
    table_column(&table, "trace", false);
    table_column(&table, "utilization", true);
    if (timed)
        table_column(&table, "Kops/s", true);
    table_column(&table, "heap", true);
    table_column(&table, "requests", true);
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = &evaluation->results[t];
        table_cell(&table, TONE_PLAIN, "%s", chart_data_trace_name(evaluation, result->trace));
        left_out |= add_measure(&table, evaluation, result, WEIGHT_UTILIZATION);
        if (timed)
            left_out |= add_measure(&table, evaluation, result, WEIGHT_THROUGHPUT);
        add_figure(&table, result->heap_size, UNIT_BYTES);
        table_cell(&table, TONE_PLAIN, "%s", units_count(result->trace->requests.count).text);
    }
    html_table(out, &table);
    explain_parentheses(left_out, out);
}

static void write_matrix(const evaluation_t *evaluation, weight_t measure, text_t *out)
{
    table_t table = {0};
    bool left_out = false;
    table_column(&table, "allocator", false);
    for (size_t t = 0; t < evaluation->trace_count; t++)
        table_column(&table, chart_data_trace_name(evaluation, &evaluation->traces[t]), true);
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        table_cell(&table, TONE_PLAIN, "%s", evaluation->subjects[s].name);
        for (size_t t = 0; t < evaluation->trace_count; t++)
            left_out |=
                add_measure(&table, evaluation, evaluation_result(evaluation, s, t), measure);
    }
    text_printf(out, "<details><summary>%s</summary>\n",
                measure == WEIGHT_UTILIZATION ? "Peak utilization on each trace"
                                              : "Throughput on each trace, in Kops/s");
    html_table(out, &table);
    explain_parentheses(left_out, out);
    text_add(out, "</details>\n");
}

void comparison_tables(const report_t *report, text_t *out)
{
    const evaluation_t *evaluation = report->evaluation;
    bool timed = !report->settings->check_only;
    write_summary(evaluation, timed, out);
    if (evaluation->trace_count == 1)
        return;
    if (evaluation->subject_count == 1) {
        write_by_trace(evaluation, timed, out);
        return;
    }
    write_matrix(evaluation, WEIGHT_UTILIZATION, out);
    if (timed)
        write_matrix(evaluation, WEIGHT_THROUGHPUT, out);
}
