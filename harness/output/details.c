/* The tables of breakdowns, threads, resident memory, latencies and collections. */
#include "harness/output/details.h"

#include "harness/base/paths.h"

#include <inttypes.h>
#include <string.h>

label_t details_percent(double fraction)
{
    return isnan(fraction) ? units_label("-") : units_label("%.1f%%", 100 * fraction);
}

static label_t fine_percent(double fraction)
{
    return isnan(fraction) ? units_label("-") : units_label("%.2f%%", 100 * fraction);
}

const char *details_trace_label(const evaluation_t *evaluation, size_t trace)
{
    const char *name = evaluation->traces[trace].name, *base = paths_base_name(name);
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const char *other = evaluation->traces[t].name;
        if (strcmp(other, name) != 0 && strcmp(paths_base_name(other), base) == 0)
            return name;
    }
    return base;
}

static void add_share(table_t *table, const result_t *result, double bytes)
{
    table_cell(table, TONE_PLAIN, "%s", details_percent(bytes / result->heap_size).text);
}

void details_breakdowns(const evaluation_t *evaluation, page_t *page, size_t first, size_t count)
{
    static const char *const titles[] = {"payload",      "tags",     "padding", "free",
                                         "largest free", "overhead", "perfect"};
    bool by_subject = evaluation->trace_count == 1, inferred = false;
    table_t table = {0};
    for (size_t i = 0; i < count; i++) {
        const result_t *result = &evaluation->results[first + i];
        const breakdown_t *parts = &result->breakdown;
        if (!result->has_breakdown)
            continue;
        table_cell(&table, TONE_PLAIN, "%s",
                   by_subject ? result->subject->name : details_trace_label(evaluation, i));
        inferred = inferred || parts->inferred;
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
    if (inferred)
        page_sentence(page, TONE_FAINT, DETAILS_INFERRED);
}

void details_collections(const evaluation_t *evaluation, page_t *page)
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

static bool has_peer(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (subject_is_foreign(&evaluation->subjects[s]))
            return true;
    return false;
}

void details_threads(const evaluation_t *evaluation, page_t *page)
{
    uint32_t most = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        most = (uint32_t)max_u64(most, evaluation->traces[t].threads.count);
    bool parallel = evaluation->subjects->rules.overrides.parallel, has_single = false;
    for (size_t s = 0; s < evaluation->subject_count; s++)
        has_single = has_single || !subject_is_foreign(&evaluation->subjects[s]);
    if (most == 0) {
        if (parallel)
            page_sentence(page, TONE_FAINT, "No trace has threads, so --parallel changes nothing.");
        return;
    }
    text_t lines = {0};
    text_printf(&lines, "%s %" PRIu32 " threads.\n",
                evaluation->trace_count == 1 ? "The trace has" : "The traces have up to", most);
    if (has_peer(evaluation))
        text_add(&lines, "Libraries are checked with each request on its thread, in the recorded "
                         "order.\n");
    if (has_peer(evaluation) && evaluation_has(evaluation, STAGE_TIME))
        text_add(&lines, parallel ? "They are timed with the threads running freely.\n"
                                  : "They are timed on one thread; --parallel runs them all.\n");
    if (has_single)
        text_add(&lines, "Built-ins and submissions are single-threaded, and replay that one "
                         "order.\n");
    page_verbatim(page, TONE_PLAIN, text_string(&lines));
    text_free(&lines);
}

/* A library has no other measure of space. But libc is often there only as a yardstick of speed. */
static bool shows_resident(const report_t *report)
{
    const evaluation_t *evaluation = report->evaluation;
    if (evaluation->subjects->rules.overrides.grading)
        return false;
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (evaluation->subjects[s].library)
            return true;
    return report->verbosity >= 2 || (has_peer(evaluation) && !report->brief);
}

void details_resident(const report_t *report, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    if (!shows_resident(report))
        return;
    table_t table = {.folding = true};
    table_column(&table, "trace", false);
    table_column(&table, "peak payload", true);
    for (size_t s = 0; s < evaluation->subject_count; s++)
        table_column(&table, evaluation->subjects[s].name, true);
    bool has_gap = false;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        table_cell(&table, TONE_PLAIN, "%s", details_trace_label(evaluation, t));
        table_cell(&table, TONE_PLAIN, "%s", units_size(evaluation->traces[t].peak_payload).text);
        for (size_t s = 0; s < evaluation->subject_count; s++) {
            const result_t *result = evaluation_result(evaluation, s, t);
            has_gap = has_gap || (isnan(result->resident) && result->status == STATUS_OK);
            table_cell(&table, TONE_PLAIN, "%s",
                       isnan(result->resident) ? "-" : units_size((uint64_t)result->resident).text);
        }
    }
    page_sentence(page, TONE_PLAIN,
                  "Peak resident memory, start-up included: not the same measure as utilization.");
    page_table(page, &table);
    page_sentence(
        page, TONE_FAINT,
        "Replay touches every byte, and a program may not; mdriver try runs the program.");
    if (has_gap)
        page_sentence(page, TONE_FAINT,
                      "A dash: touching every byte would take more memory than can be spared.");
}

static void add_latency_row(table_t *table, const evaluation_t *evaluation, const result_t *result,
                            const latencies_t *latency)
{
    const uint64_t figures[] = {latency->p50, latency->p99, latency->max};
    table_cell(table, TONE_PLAIN, "%s", result->subject->name);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        table_cell(table, TONE_PLAIN, "%s", units_count(figures[i]).text);
    table_cell(table, TONE_FAINT, "%s:%" PRIu64,
               details_trace_label(evaluation, (size_t)(result->trace - evaluation->traces)),
               trace_line(result->trace, latency->slowest));
}

/* A row for each trace, or else one with the worst of each figure. */
static void add_latency_rows(table_t *table, const evaluation_t *evaluation, size_t subject,
                             bool by_trace)
{
    const result_t *slowest = NULL;
    uint64_t p50 = 0, p99 = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (!result->has_latency)
            continue;
        if (by_trace)
            add_latency_row(table, evaluation, result, &result->latency);
        p50 = max_u64(p50, result->latency.p50);
        p99 = max_u64(p99, result->latency.p99);
        if (!slowest || result->latency.max > slowest->latency.max)
            slowest = result;
    }
    if (slowest && !by_trace)
        add_latency_row(table, evaluation, slowest,
                        &(latencies_t){p50, p99, slowest->latency.max, slowest->latency.slowest});
}

void details_latencies(const report_t *report, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    bool by_trace =
        evaluation->trace_count == 1 || evaluation->subject_count == 1 || report->verbosity >= 1;
    table_t table = {0};
    for (size_t s = 0; s < evaluation->subject_count; s++)
        add_latency_rows(&table, evaluation, s, by_trace);
    if (table.cells.count == 0)
        return;
    static const char *const titles[] = {"allocator", "p50", "p99", "maximum", "at"};
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        table_column(&table, titles[i], i > 0 && i + 1 < COUNT_OF(titles));
    page_sentence(page, TONE_PLAIN, "Nanoseconds for one request%s:",
                  by_trace ? "" : ", each on its worst trace; -v gives them all");
    page_table(page, &table);
}
