/* The comparison as tables. Its shape follows the question: one trace has a row for each
 * allocator, one allocator has a row for each trace, and many of both lead with a summary. */
#include "harness/report/report.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/base/utf8.h"
#include "harness/course/course.h"

#include <string.h>

#define SUMMARY_NAME_WIDTH 40

static label_t percent(double fraction)
{
    return isnan(fraction) ? units_label("-") : units_label("%.1f%%", 100 * fraction);
}

static label_t fine_percent(double fraction)
{
    return isnan(fraction) ? units_label("-") : units_label("%.2f%%", 100 * fraction);
}

static void add_cost(table_t *table, const report_t *report, double cost)
{
    if (report->settings->cost)
        table_cell(table, TONE_PLAIN, "%s", isnan(cost) ? "-" : units_label("%.1f", cost).text);
}

static label_t kops(double ops_per_sec)
{
    if (isnan(ops_per_sec))
        return units_label("-");
    if (ops_per_sec < 1e5)
        return units_label("%.*f", ops_per_sec < 1e3 ? 3 : 1, ops_per_sec / 1e3);
    return units_count((uint64_t)llround(ops_per_sec / 1e3));
}

/* File names alone, if they tell the traces apart. */
static const char *trace_label(const evaluation_t *evaluation, size_t trace)
{
    const char *name = evaluation->traces[trace].name, *base = paths_base_name(name);
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const char *other = evaluation->traces[t].name;
        if (strcmp(other, name) != 0 && strcmp(paths_base_name(other), base) == 0)
            return name;
    }
    return base;
}

static bool counts_in_full(const evaluation_t *evaluation, size_t trace)
{
    return evaluation_counts(evaluation, trace, WEIGHT_UTILIZATION) &&
           evaluation_counts(evaluation, trace, WEIGHT_THROUGHPUT);
}

/* A figure that the summary leaves out is in parentheses. */
static void add_figure(table_t *table, const evaluation_t *evaluation, const result_t *result,
                       weight_t measure)
{
    double value = measure == WEIGHT_UTILIZATION ? result->utilization : result->ops_per_sec;
    label_t label = measure == WEIGHT_UTILIZATION ? percent(value) : kops(value);
    size_t trace = (size_t)(result->trace - evaluation->traces);
    if (isnan(value) || evaluation_counts(evaluation, trace, measure))
        table_cell(table, TONE_PLAIN, "%s", label.text);
    else
        table_cell(table, TONE_FAINT, "(%s)", label.text);
}

static table_t result_columns(const report_t *report, const char *first)
{
    table_t table = {0};
    table_column(&table, first, false);
    table_column(&table, "valid", false);
    table_column(&table, "utilization", true);
    if (report->settings->cost)
        table_column(&table, "cost/op", true);
    if (!report->settings->check_only) {
        table_column(&table, "Kops/s", true);
        table_column(&table, "spread", true);
    }
    table_column(&table, "heap", true);
    if (report->verbosity >= 2) {
        table_column(&table, "peak payload", true);
        table_column(&table, "requests", true);
    }
    return table;
}

static void add_result(table_t *table, const report_t *report, const char *label,
                       const result_t *result)
{
    bool ok = result->status == STATUS_OK, exact = report->verbosity >= 2;
    table_cell(table, TONE_PLAIN, "%s", label);
    table_cell(table, ok ? TONE_GOOD : TONE_BAD, "%s", ok ? "yes" : status_name(result->status));
    add_figure(table, report->evaluation, result, WEIGHT_UTILIZATION);
    add_cost(table, report, result->cost_per_op);
    if (!report->settings->check_only) {
        add_figure(table, report->evaluation, result, WEIGHT_THROUGHPUT);
        table_cell(table, TONE_FAINT, "%s", percent(result->spread).text);
    }
    if (isnan(result->heap_size))
        table_cell(table, TONE_PLAIN, "-");
    else
        table_cell(table, TONE_PLAIN, "%s",
                   (exact ? units_count : units_size)((uint64_t)result->heap_size).text);
    if (exact) {
        table_cell(table, TONE_PLAIN, "%s", units_count(result->trace->peak_payload).text);
        table_cell(table, TONE_PLAIN, "%s", units_count(result->trace->requests.count).text);
    }
}

static void add_summary(table_t *table, const report_t *report, const summary_t *summary,
                        tone_t tone)
{
    table_cell(table, summary->valid ? TONE_GOOD : TONE_BAD, "%zu/%zu", summary->passed,
               report->evaluation->trace_count);
    table_cell(table, tone, "%s", percent(summary->utilization).text);
    add_cost(table, report, summary->cost_per_op);
    if (!report->settings->check_only)
        table_cell(table, tone, "%s", kops(summary->ops_per_sec).text);
}

static void write_one_trace(const report_t *report, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    table_t table = result_columns(report, "allocator");
    for (size_t s = 0; s < evaluation->subject_count; s++)
        add_result(&table, report, evaluation->subjects[s].name, &evaluation->results[s]);
    page_table(page, &table);
}

static void write_one_subject(const report_t *report, page_t *page, size_t subject)
{
    const evaluation_t *evaluation = report->evaluation;
    if (evaluation->subject_count > 1 || !evaluation->subjects[subject].source)
        page_heading(page, "%s", evaluation->subjects[subject].name);
    table_t table = result_columns(report, "trace");
    for (size_t t = 0; t < evaluation->trace_count; t++)
        add_result(&table, report, trace_label(evaluation, t),
                   evaluation_result(evaluation, subject, t));
    table_cell(&table, TONE_STRONG, "summary");
    add_summary(&table, report, &evaluation->summaries[subject], TONE_STRONG);
    while (table.cells.count % table.columns.count != 0)
        table_cell(&table, TONE_PLAIN, "%s", "");
    page_table(page, &table);
}

static bool has_scores(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (!isnan(evaluation->summaries[s].score.total))
            return true;
    return false;
}

static void write_summary(const report_t *report, page_t *page)
{
    table_t table = {0};
    table_column(&table, "allocator", false);
    table_column(&table, "valid", false);
    table_column(&table, "utilization", true);
    if (report->settings->cost)
        table_column(&table, "cost/op", true);
    if (!report->settings->check_only)
        table_column(&table, "Kops/s", true);
    if (has_scores(report->evaluation))
        table_column(&table, "score", true);
    for (size_t s = 0; s < report->evaluation->subject_count; s++) {
        const char *name = report->evaluation->subjects[s].name, *end = name;
        while (!page->markdown && utf8_width(end) > SUMMARY_NAME_WIDTH)
            utf8_next(&end);
        table_cell(&table, TONE_PLAIN, "%s%s", end == name ? "" : "...", end);
        add_summary(&table, report, &report->evaluation->summaries[s], TONE_PLAIN);
        double score = report->evaluation->summaries[s].score.total;
        if (has_scores(report->evaluation))
            table_cell(&table, TONE_PLAIN, "%s",
                       isnan(score) ? "-" : units_label("%.1f", score).text);
    }
    page_table(page, &table);
}

static void write_matrix(const evaluation_t *evaluation, page_t *page, weight_t measure)
{
    bool is_space = measure == WEIGHT_UTILIZATION;
    page_heading(page, is_space ? "Peak utilization" : "Throughput, in Kops/s");
    table_t table = {.folding = true};
    table_column(&table, "trace", false);
    for (size_t s = 0; s < evaluation->subject_count; s++)
        table_column(&table, evaluation->subjects[s].name, true);
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        table_cell(&table, TONE_PLAIN, "%s", trace_label(evaluation, t));
        for (size_t s = 0; s < evaluation->subject_count; s++) {
            const result_t *result = evaluation_result(evaluation, s, t);
            if (result->status == STATUS_OK)
                add_figure(&table, evaluation, result, measure);
            else
                table_cell(&table, TONE_BAD, "%s", status_name(result->status));
        }
    }
    page_table(page, &table);
}

static void add_share(table_t *table, const result_t *result, double bytes)
{
    table_cell(table, TONE_PLAIN, "%s", percent(bytes / result->heap_size).text);
}

/* The results from `first`, each with its allocator's name or else its trace's. */
static void write_breakdowns(const evaluation_t *evaluation, page_t *page, size_t first,
                             size_t count)
{
    static const char *const titles[] = {"payload",      "tags",     "padding", "free",
                                         "largest free", "overhead", "perfect"};
    bool by_subject = evaluation->trace_count == 1;
    table_t table = {0};
    for (size_t i = 0; i < count; i++) {
        const result_t *result = &evaluation->results[first + i];
        const breakdown_t *parts = &result->breakdown;
        if (!result->has_breakdown)
            continue;
        table_cell(&table, TONE_PLAIN, "%s",
                   by_subject ? result->subject->name : trace_label(evaluation, i));
        add_share(&table, result, parts->payload);
        add_share(&table, result, parts->tags);
        add_share(&table, result, parts->padding);
        add_share(&table, result, parts->free);
        table_cell(&table, TONE_PLAIN, "%s",
                   isnan(parts->largest_free) ? "-"
                                              : units_size((uint64_t)parts->largest_free).text);
        table_cell(&table, TONE_PLAIN, "%s",
                   fine_percent(result_overhead(result, result->heap_size)).text);
        table_cell(&table, TONE_PLAIN, "%s",
                   fine_percent(result_overhead(result, parts->perfect_fit)).text);
    }
    if (table.cells.count == 0)
        return;
    table_column(&table, by_subject ? "allocator" : "trace", false);
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        table_column(&table, titles[i], true);
    page_sentence(page, TONE_PLAIN,
                  "The heap at the peak; the overhead, and what it would be with no holes:");
    page_table(page, &table);
}

void report_subject(const subject_t *subject, text_t *out)
{
    enum { LARGE_GLOBALS = 1024 };
    const program_t *program = subject->program;
    text_printf(out, "course %s", subject->course ? subject->course->name : "none");
    if (program)
        text_printf(out, ", %u-bit, built by %s", program->entry.bits, program->compiler);
    if (program && program->global_bytes > LARGE_GLOBALS && !subject->barred)
        text_printf(out, "; its utilization leaves out %s of globals",
                    units_bytes(program->global_bytes).text);
    if (program && program->global_bytes > LARGE_GLOBALS && !subject->barred &&
        program->globals.count > 0)
        text_printf(out, ", most of all %s", program->globals.items[0].name);
}

/* A line for each submission, and for any allocator whose rules are not the first one's. */
static void write_subjects(const evaluation_t *evaluation, page_t *page)
{
    const subject_t *first = &evaluation->subjects[0];
    text_t lines = {0};
    for (const subject_t *subject = first; subject < first + evaluation->subject_count; subject++) {
        bool differs = subject->alignment != first->alignment;
        if (!subject->source && !differs)
            continue;
        text_t line = {0};
        text_printf(&line, "%s: ", subject->name);
        report_subject(subject, &line);
        if (differs)
            text_printf(&line, "; alignment %s", units_count(subject->alignment).text);
        escape_line(&lines, text_string(&line));
        text_add(&lines, "\n");
        text_free(&line);
    }
    if (lines.length > 0)
        page_verbatim(page, TONE_PLAIN, text_string(&lines));
    text_free(&lines);
}

static void write_conditions(const evaluation_t *evaluation, page_t *page)
{
    uint64_t requests = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        requests += evaluation->traces[t].requests.count;
    text_t line = {0};
    if (evaluation->trace_count == 1)
        text_printf(&line, "%s: ", evaluation->traces[0].name);
    else
        text_printf(&line, "%zu traces: ", evaluation->trace_count);
    text_printf(&line, "%s request%s", units_count(requests).text, plural(requests));
    if (evaluation->trace_count == 1)
        text_printf(&line, ", peak payload %s",
                    units_bytes(evaluation->traces[0].peak_payload).text);
    if (evaluation->subjects[0].course && !evaluation->subjects[0].source)
        text_printf(&line, "; course %s", evaluation->subjects[0].course->name);
    page_sentence(page, TONE_PLAIN, "%s; alignment %s", text_string(&line),
                  units_count(evaluation->subjects[0].alignment).text);
    text_free(&line);
}

static void write_collections(const evaluation_t *evaluation, page_t *page)
{
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        double collections = 0, bytes = 0;
        for (size_t t = 0; t < evaluation->trace_count; t++) {
            collections += evaluation_result(evaluation, s, t)->collections;
            bytes += evaluation_result(evaluation, s, t)->bytes_reclaimed;
        }
        if (!isnan(collections))
            page_sentence(page, TONE_PLAIN, "%s made %s collection%s, and reclaimed %s.",
                          evaluation->subjects[s].name, units_count((uint64_t)collections).text,
                          plural((uint64_t)collections), units_bytes((uint64_t)bytes).text);
    }
}

static void write_figures(const report_t *report, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    if (evaluation->trace_count == 1) {
        write_one_trace(report, page);
        write_breakdowns(evaluation, page, 0, evaluation->subject_count);
        return;
    }
    if (evaluation->subject_count > 1)
        write_summary(report, page);
    if (evaluation->subject_count == 1 || report->verbosity >= 1) {
        for (size_t s = 0; s < evaluation->subject_count; s++) {
            write_one_subject(report, page, s);
            write_breakdowns(evaluation, page, s * evaluation->trace_count,
                             evaluation->trace_count);
        }
    } else {
        write_matrix(evaluation, page, WEIGHT_UTILIZATION);
        if (!report->settings->check_only)
            write_matrix(evaluation, page, WEIGHT_THROUGHPUT);
    }
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        if (!counts_in_full(evaluation, t)) {
            page_sentence(page, TONE_FAINT,
                          "A trace's weight keeps the figures in parentheses out of the summary.");
            break;
        }
    }
}

void report_tables(const report_t *report, page_t *page)
{
    write_conditions(report->evaluation, page);
    write_subjects(report->evaluation, page);
    write_figures(report, page);
    write_collections(report->evaluation, page);
}
