/* What charts are drawn from: an evaluation, and samples of the heap during each of its replays.
 * The functions that make each kind of chart are declared here too. */
#pragma once

#include "harness/evaluate/result.h"
#include "harness/output/chart/chart.h"
#include "harness/output/chart/heap_samples.h"

#define CHART_MOST_PANELS 40

/* In place of a trace's index. */
#define CHART_ALL_TRACES SIZE_MAX

typedef struct {
    const evaluation_t *evaluation;
    detail_t detail;
    size_t heapmap_bytes;    /* for the blocks of one heap map, as SVG */
    bool one_scale;          /* even for a heap that dwarfs the others */
    timeline_t *timelines;   /* by trace */
    heap_samples_t *sampled; /* by result */
} chart_data_t;

/* Its samples have the detail that charts of `panels` replays each can show. */
chart_data_t chart_data_new(const evaluation_t *evaluation, size_t panels);
void chart_data_free(chart_data_t *data);

/* For observer_t.checked, with the chart data as the context. */
void chart_data_observe(const result_t *result, const replay_t *replay, void *context);

static inline heap_samples_t *chart_data_samples(const chart_data_t *data, const result_t *result)
{
    return &data->sampled[result - data->evaluation->results];
}

/* Each makes a chart of one trace or of all. If it has nothing to show, it says why, makes none and
 * is false. The first two need samples, the heap map with bins or blocks; the trade-off needs
 * timing, and the breakdown replay_settings_t.breakdown. */
typedef bool chart_maker_t(const chart_data_t *data, size_t trace, chart_t *chart, text_t *why_not);
chart_maker_t chart_utilization, chart_heapmap, chart_tradeoff, chart_breakdown;

/* Titles and footnotes that the charts share. */

/* A trace's file name alone, if that tells it from the others. */
const char *chart_data_trace_name(const evaluation_t *evaluation, const trace_t *trace);

/* Starts a chart, with the traces and the alignment under its title. */
void chart_data_begin(const chart_data_t *data, size_t trace, const char *title, chart_t *chart);

/* Adds a name to a list for a footnote, with the reason in parentheses. */
void chart_data_leave_out(text_t *list, const char *name, const char *reason);

/* Why a result has no heap to draw. */
const char *chart_data_no_heap(const result_t *result);

/* Ends a chart, with the list in a footnote, and frees the list. */
void chart_data_end(chart_t *chart, text_t *left_out);

/* Gives the list as the reason that there is no chart, frees it, and is false. */
bool chart_data_no_chart(text_t *left_out, text_t *why_not);
