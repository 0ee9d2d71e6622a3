/* The comparison as tables. Its shape follows the question: one trace has a row for each
 * allocator, one allocator has a row for each trace, and many of both have a summary. */
#include "harness/output/report.h"

#include "harness/base/escape.h"
#include "harness/base/units.h"
#include "harness/evaluate/summary.h"
#include "harness/output/details.h"

#define SHORTEST_TO_RANK 100 /* requests */
#define RATIO_TITLE "time vs fastest"

static bool is_timed(const report_t *report)
{
    return evaluation_has(report->evaluation, STAGE_TIME);
}

static void add_cost(table_t *table, const report_t *report, double cost)
{
    if (evaluation_has(report->evaluation, STAGE_COUNT))
        table_cell(table, TONE_PLAIN, "%s", isnan(cost) ? "-" : units_label("%.1f", cost).text);
}

/* It is shown where it is scored, or where the heap can give memory back. */
static bool has_mean_utilization(const report_t *report)
{
    const rules_t *rules = &report->evaluation->subjects->rules;
    return (rules->rubric && rules->rubric->mean_utilization_points > 0) ||
           (report->verbosity >= 2 && rules->course && rules->course->heap == HEAP_HOLES);
}

static void add_utilization_columns(table_t *table, const report_t *report)
{
    table_column(table, "utilization", true);
    if (has_mean_utilization(report))
        table_column(table, "mean util", true);
    if (evaluation_has(report->evaluation, STAGE_COUNT))
        table_column(table, "cost/op", true);
}

static void add_size(table_t *table, double size, bool exact)
{
    table_cell(table, TONE_PLAIN, "%s",
               isnan(size) ? "-" : (exact ? units_count : units_size)((uint64_t)size).text);
}

static label_t kops(double ops_per_sec)
{
    if (isnan(ops_per_sec))
        return units_label("-");
    if (ops_per_sec < 1e5)
        return units_label("%.*f", ops_per_sec < 1e3 ? 3 : 1, ops_per_sec / 1e3);
    return units_count((uint64_t)llround(ops_per_sec / 1e3));
}

static bool has_ratios(const report_t *report)
{
    return report->evaluation->subject_count > 1 && is_timed(report);
}

void report_ratio(table_t *table, const ratio_t *ratio, const char *best)
{
    int decimals = (ratio->value < 10) + (ratio->value < 100);
    if (isnan(ratio->value))
        table_cell(table, TONE_PLAIN, "-");
    else if (ratio->fastest)
        table_cell(table, TONE_STRONG, "%s", best);
    else if (isnan(ratio->uncertainty))
        table_cell(table, TONE_PLAIN, "%.*f +/- ?", decimals, ratio->value);
    else
        table_cell(table, ratio_is_different(ratio) ? TONE_PLAIN : TONE_FAINT, "%.*f +/- %.*f",
                   decimals, ratio->value, decimals, fmax(ratio->uncertainty, pow(10, -decimals)));
}

/* With one trace, these are that trace's ratios too. */
static void write_ties(const evaluation_t *evaluation, page_t *page)
{
    const summary_t *summaries = evaluation->summaries, *fastest = summaries;
    for (size_t s = 0; s < evaluation->subject_count; s++)
        fastest = summaries[s].ratio.fastest ? &summaries[s] : fastest;
    text_t lines = {0};
    bool noisy = false;
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        if (isnan(summaries[s].ratio.uncertainty) || ratio_is_different(&summaries[s].ratio))
            continue;
        escape_line(&lines, summaries[s].subject->name);
        text_add(&lines, " and ");
        escape_line(&lines, fastest->subject->name);
        text_printf(&lines, ": %s\n",
                    ratio_is_too_noisy(&summaries[s].ratio) ? "too noisy to tell which is faster"
                                                            : "no measurable difference in speed");
        noisy = noisy || ratio_is_too_noisy(&summaries[s].ratio);
    }
    if (noisy)
        text_add(&lines, "More rounds, as with --rounds 30, give a surer answer.\n");
    size_t short_ones = 0, counted = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        bool counts = evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT);
        counted += counts;
        short_ones += counts && evaluation->traces[t].requests.count < SHORTEST_TO_RANK;
    }
    if (short_ones > 0 && !isnan(fastest->ratio.value))
        text_printf(&lines, "%s too short to rank speeds by (under %d requests).\n",
                    counted == 1 ? "This trace is"
                                 : units_label("%zu of the traces %s", short_ones,
                                               short_ones == 1 ? "is" : "are")
                                       .text,
                    SHORTEST_TO_RANK);
    if (lines.length > 0)
        page_verbatim(page, TONE_PLAIN, text_string(&lines));
    text_free(&lines);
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
    label_t label = measure == WEIGHT_UTILIZATION ? details_percent(value) : kops(value);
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
    add_utilization_columns(&table, report);
    if (is_timed(report)) {
        table_column(&table, "Kops/s", true);
        table_column(&table, "spread", true);
    }
    table_column(&table, "heap", true);
    if (evaluation_has(report->evaluation, STAGE_MIN_HEAP))
        table_column(&table, "min heap", true);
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
    if (has_mean_utilization(report))
        table_cell(table, TONE_PLAIN, "%s", details_percent(result->mean_utilization).text);
    add_cost(table, report, result->cost_per_op);
    if (is_timed(report)) {
        add_figure(table, report->evaluation, result, WEIGHT_THROUGHPUT);
        table_cell(table, TONE_FAINT, "%s", details_percent(result->spread).text);
    }
    add_size(table, result->heap_size, exact);
    if (evaluation_has(report->evaluation, STAGE_MIN_HEAP))
        add_size(table, result->min_heap, true);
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
    table_cell(table, tone, "%s", details_percent(summary->utilization).text);
    if (has_mean_utilization(report))
        table_cell(table, tone, "%s", details_percent(summary->mean_utilization).text);
    add_cost(table, report, summary->cost_per_op);
    if (is_timed(report))
        table_cell(table, tone, "%s", kops(summary->ops_per_sec).text);
}

static void write_one_trace(const report_t *report, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    table_t table = result_columns(report, "allocator");
    if (has_ratios(report))
        table_column(&table, RATIO_TITLE, true);
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        add_result(&table, report, evaluation->subjects[s].name, &evaluation->results[s]);
        if (has_ratios(report))
            report_ratio(&table, &evaluation->results[s].ratio, "fastest");
    }
    page_table(page, &table);
    write_ties(evaluation, page);
}

static void write_one_subject(const report_t *report, page_t *page, size_t subject)
{
    const evaluation_t *evaluation = report->evaluation;
    if (evaluation->subject_count > 1 || !evaluation->subjects[subject].source)
        page_heading(page, "%s", evaluation->subjects[subject].name);
    table_t table = result_columns(report, "trace");
    for (size_t t = 0; t < evaluation->trace_count; t++)
        add_result(&table, report, details_trace_label(evaluation, t),
                   evaluation_result(evaluation, subject, t));
    table.has_total = true;
    table_cell(&table, TONE_STRONG, "summary");
    add_summary(&table, report, &evaluation->summaries[subject], TONE_STRONG);
    while (table.cells.count % table.columns.count != 0)
        table_cell(&table, TONE_PLAIN, "%s", "");
    page_table(page, &table);
}

static bool has_scores(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (!isnan(evaluation->summaries[s].score))
            return true;
    return false;
}

static void write_summary(const report_t *report, page_t *page)
{
    table_t table = {.clipping = true};
    table_column(&table, "allocator", false);
    table_column(&table, "valid", false);
    add_utilization_columns(&table, report);
    if (is_timed(report))
        table_column(&table, "Kops/s", true);
    if (has_ratios(report))
        table_column(&table, RATIO_TITLE, true);
    if (has_scores(report->evaluation))
        table_column(&table, "score", true);
    for (size_t s = 0; s < report->evaluation->subject_count; s++) {
        table_cell(&table, TONE_PLAIN, "%s", report->evaluation->subjects[s].name);
        add_summary(&table, report, &report->evaluation->summaries[s], TONE_PLAIN);
        if (has_ratios(report))
            report_ratio(&table, &report->evaluation->summaries[s].ratio, "fastest");
        double score = report->evaluation->summaries[s].score;
        if (has_scores(report->evaluation))
            table_cell(&table, TONE_PLAIN, "%s",
                       isnan(score) ? "-" : units_label("%.1f", score).text);
    }
    page_table(page, &table);
    write_ties(report->evaluation, page);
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
        table_cell(&table, TONE_PLAIN, "%s", details_trace_label(evaluation, t));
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

label_t report_width_note(const subject_t *subject)
{
    return units_label("it cannot work at %s bits, and was run at %u",
                       subject->rules.course->bits.items[0], subject->program->entry.bits);
}

void report_subject(const subject_t *subject, text_t *out)
{
    enum { LARGE_GLOBALS = 1024 };
    const program_t *program = subject->program;
    text_printf(out, "course %s", subject->rules.course ? subject->rules.course->name : "none");
    if (subject->rules.course && subject->rules.course->handout_folder)
        text_add(out, " with its handout's constants");
    if (program)
        text_printf(out, ", %u-bit, built by %s", program->entry.bits, program->compiler);
    if (!program || program->global_bytes <= LARGE_GLOBALS || !subject_can_run(subject))
        return;
    text_printf(out, "; its utilization leaves out %s of globals",
                units_bytes(program->global_bytes).text);
    if (program->globals.count > 0)
        text_printf(out, ", most of all %s", program->globals.items[0].name);
}

/* A line for each submission, and for any allocator whose rules are not the first one's. */
static void write_subjects(const evaluation_t *evaluation, page_t *page)
{
    const subject_t *first = &evaluation->subjects[0];
    text_t lines = {0};
    for (const subject_t *subject = first; subject < first + evaluation->subject_count; subject++) {
        bool differs = subject->rules.alignment != first->rules.alignment;
        if (!subject->source && !differs)
            continue;
        text_t line = {0};
        text_printf(&line, "%s: ", subject->name);
        report_subject(subject, &line);
        if (differs)
            text_printf(&line, "; alignment %s", units_count(subject->rules.alignment).text);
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
    if (evaluation->subjects[0].rules.course && !evaluation->subjects[0].source)
        text_printf(&line, "; course %s", evaluation->subjects[0].rules.course->name);
    page_sentence(page, TONE_PLAIN, "%s; alignment %s", text_string(&line),
                  units_count(evaluation->subjects[0].rules.alignment).text);
    text_free(&line);
}

/* Said only where they are not the usual ones. */
static void write_means(const report_t *report, page_t *page)
{
    means_t means = summary_means(report->evaluation->subjects);
    text_t list = {0};
    if (means.utilization != SPACE_ARITHMETIC)
        text_printf(&list, ", %s for utilization", summary_utilization_mean_name(&means));
    if (means.utilization_floor > 0)
        text_printf(&list, ", with no heap taken as under %s",
                    units_size(means.utilization_floor).text);
    bool is_total = means.speed == SPEED_TOTAL;
    if (is_timed(report) && means.speed != SPEED_HARMONIC && !is_total)
        text_printf(&list, ", %s for Kops/s", summary_speed_mean_name(&means));
    if (evaluation_has(report->evaluation, STAGE_COUNT))
        text_printf(&list, ", %s for cost", summary_cost_mean_name(&means));
    if (list.length > 0)
        page_sentence(page, TONE_FAINT, "The summary's mean is%s.", text_string(&list) + 1);
    if (is_timed(report) && is_total)
        page_sentence(page, TONE_FAINT, "The summary's Kops/s is all requests over all the time.");
    text_free(&list);
}

static void write_figures(const report_t *report, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    if (evaluation->trace_count == 1) {
        write_one_trace(report, page);
        details_breakdowns(evaluation, page, 0, evaluation->subject_count);
        return;
    }
    if (evaluation->subject_count > 1)
        write_summary(report, page);
    if (evaluation->subject_count > 1 && !report->brief) {
        write_matrix(evaluation, page, WEIGHT_UTILIZATION);
        if (is_timed(report))
            write_matrix(evaluation, page, WEIGHT_THROUGHPUT);
    }
    bool one_by_one = evaluation->subject_count == 1 || report->verbosity >= 1 ||
                      evaluation_has(evaluation, STAGE_MIN_HEAP);
    for (size_t s = 0; one_by_one && s < evaluation->subject_count; s++) {
        write_one_subject(report, page, s);
        details_breakdowns(evaluation, page, s * evaluation->trace_count, evaluation->trace_count);
    }
    write_means(report, page);
    if (report->brief) {
        page_sentence(page, TONE_FAINT, "-v adds the tables for each trace.");
        return;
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
    const subject_t *first = report->evaluation->subjects;
    if (subject_heap(first) == HEAP_SEGMENT && !first->rules.rubric->lines.count &&
        !evaluation_has(report->evaluation, STAGE_MIN_HEAP))
        page_sentence(page, TONE_FAINT,
                      "The heap is how far its payloads reached. --min-heap finds the smallest "
                      "pool that works.");
    details_threads(report->evaluation, page);
    details_resident(report, page);
    details_latencies(report, page);
    if (!report->brief)
        details_collections(report->evaluation, page);
}
