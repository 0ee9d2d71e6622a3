/* Writes a trace's statistics for `mdriver stats`, as tables or as rows of JSON and CSV. */
#include "harness/output/trace_facts.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <math.h>

typedef struct {
    const char *name;
    uint64_t count;
} tally_t;

#define TALLIES 7

static void tally(const stats_t *stats, tally_t tallies[TALLIES])
{
    const uint64_t *kinds = stats->kinds;
    tallies[0] = (tally_t){"malloc", kinds[REQUEST_MALLOC]};
    tallies[1] = (tally_t){"free", kinds[REQUEST_FREE]};
    tallies[2] = (tally_t){"realloc", kinds[REQUEST_REALLOC] + kinds[REQUEST_REALLOC_NULL] +
                                          kinds[REQUEST_REALLOC_ZERO]};
    tallies[3] = (tally_t){"calloc", kinds[REQUEST_CALLOC]};
    tallies[4] = (tally_t){"memalign", kinds[REQUEST_MEMALIGN]};
    tallies[5] = (tally_t){"write", kinds[REQUEST_WRITE]};
    tallies[6] = (tally_t){"pointer", kinds[REQUEST_POINTER]};
}

static void add_distribution(value_t *object, const distribution_t *distribution)
{
    object->absent = distribution->count == 0;
    value_count(object, "count", distribution->count);
    value_count(object, "min", distribution->min);
    value_count(object, "median", distribution->median);
    value_number(object, "mean", distribution->mean);
    value_count(object, "p90", distribution->p90);
    value_count(object, "p99", distribution->p99);
    value_count(object, "max", distribution->max);
    value_t *histogram = value_array(object, "histogram");
    for (size_t b = 0; b < STATS_BUCKETS; b++) {
        if (distribution->buckets[b] == 0)
            continue;
        value_t *bucket = value_object(histogram, NULL);
        value_count(bucket, "from", stats_bucket_low(b));
        value_count(bucket, "to", stats_bucket_high(b));
        value_count(bucket, "count", distribution->buckets[b]);
    }
}

void trace_facts_row(const stats_t *stats, value_t *rows)
{
    const trace_t *trace = stats->trace;
    value_t *row = value_object(rows, NULL);
    value_string(row, "trace", trace->name);
    value_count(row, "ops", trace->requests.count);
    value_count(row, "peak_payload", trace->peak_payload);
    value_count(row, "weight", trace->weight);
    value_string(row, "dialect", trace_dialect_name(trace->dialect));
    value_count(row, "peak_line", trace_line(trace, trace->peak_request));
    value_count(row, "peak_blocks", stats->peak_blocks);
    value_count(row, "never_freed", stats->never_freed);
    value_count(row, "align", stats->alignment);
    value_number(row, "best_utilization", stats_best_utilization(stats));
    tally_t tallies[TALLIES];
    tally(stats, tallies);
    value_t *requests = value_object(row, "requests");
    for (size_t i = 0; i < TALLIES; i++)
        value_count(requests, tallies[i].name, tallies[i].count);
    add_distribution(value_object(row, "sizes"), &stats->sizes);
    add_distribution(value_object(row, "lifetimes"), &stats->lifetimes);
}

static label_t best_utilization(const stats_t *stats)
{
    double best = stats_best_utilization(stats);
    return isnan(best) ? units_label("-") : units_label("%.1f%%", 100 * best);
}

static void write_distribution(page_t *page, const char *heading, const char *unit,
                               const distribution_t *distribution)
{
    static const char bar[] = "########################################";
    if (distribution->count == 0)
        return;
    page_heading(page, "%s", heading);
    page_sentence(page, TONE_PLAIN, "min %s, median %s, mean %.1f, p90 %s, p99 %s, max %s",
                  units_count(distribution->min).text, units_count(distribution->median).text,
                  distribution->mean, units_count(distribution->p90).text,
                  units_count(distribution->p99).text, units_count(distribution->max).text);
    table_t table = {0};
    table_column(&table, unit, true);
    table_column(&table, "count", true);
    table_column(&table, "share", true);
    table_column(&table, "", false);
    for (size_t b = 0; b < STATS_BUCKETS; b++) {
        uint64_t low = stats_bucket_low(b), high = stats_bucket_high(b);
        if (high < distribution->min || low > distribution->max)
            continue;
        double share = (double)distribution->buckets[b] / (double)distribution->count;
        table_cell(&table, TONE_PLAIN, "%s%s%s", low < high ? units_count(low).text : "",
                   low < high ? " to " : "", units_count(high).text);
        table_cell(&table, TONE_PLAIN, "%s", units_count(distribution->buckets[b]).text);
        table_cell(&table, TONE_PLAIN, "%.1f%%", 100 * share);
        table_cell(&table, TONE_FAINT, "%.*s", (int)ceil(share * (sizeof bar - 1)), bar);
    }
    page_table(page, &table);
}

void trace_facts_page(const stats_t *stats, page_t *page)
{
    const trace_t *trace = stats->trace;
    page_heading(page, "%s", trace->name);
    tally_t tallies[TALLIES];
    tally(stats, tallies);
    text_t text = {0};
    text_printf(&text, "requests          %s", units_count(trace->requests.count).text);
    const char *separator = ": ";
    for (size_t i = 0; i < TALLIES; i++) {
        if (tallies[i].count == 0)
            continue;
        text_printf(&text, "%s%s %s", separator, units_count(tallies[i].count).text,
                    tallies[i].name);
        separator = ", ";
    }
    text_printf(&text, "\nheader            %s, weight %d", trace_dialect_name(trace->dialect),
                (int)trace->weight);
    text_printf(&text, "\npeak payload      %s, at line %llu",
                units_bytes(trace->peak_payload).text,
                (unsigned long long)trace_line(trace, trace->peak_request));
    text_printf(&text, "\nlive blocks       %s at most; %s never freed",
                units_count(stats->peak_blocks).text, units_count(stats->never_freed).text);
    text_printf(&text, "\nbest utilization  %s at alignment %s, with no metadata and no holes",
                best_utilization(stats).text, units_count(stats->alignment).text);
    page_verbatim(page, TONE_PLAIN, text_string(&text));
    text_free(&text);
    write_distribution(page, "Sizes", "bytes", &stats->sizes);
    write_distribution(page, "Lifetimes of the blocks that are freed", "requests",
                       &stats->lifetimes);
}

static label_t median_of(const distribution_t *distribution)
{
    return distribution->count ? units_count(distribution->median) : units_label("-");
}

void trace_facts_overview(const stats_t *stats, size_t count, page_t *page)
{
    static const char *const titles[] = {"trace",       "requests",        "peak payload",
                                         "median size", "median lifetime", "best utilization"};
    table_t table = {.folding = true};
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        table_column(&table, titles[i], i > 0);
    for (const stats_t *one = stats; one < stats + count; one++) {
        table_cell(&table, TONE_PLAIN, "%s", paths_base_name(one->trace->name));
        table_cell(&table, TONE_PLAIN, "%s", units_count(one->trace->requests.count).text);
        table_cell(&table, TONE_PLAIN, "%s", units_size(one->trace->peak_payload).text);
        table_cell(&table, TONE_PLAIN, "%s", median_of(&one->sizes).text);
        table_cell(&table, TONE_PLAIN, "%s", median_of(&one->lifetimes).text);
        table_cell(&table, TONE_PLAIN, "%s", best_utilization(one).text);
    }
    page_table(page, &table);
}
