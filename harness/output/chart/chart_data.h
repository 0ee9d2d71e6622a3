/* An evaluation with a sketch of each replay, and the charts that can be made of them. */
#ifndef MDRIVER_CHART_DATA_H
#define MDRIVER_CHART_DATA_H

#include "harness/evaluate/result.h"
#include "harness/output/chart/chart.h"
#include "harness/output/chart/heap_samples.h"

#define GALLERY_MOST_PANELS 40

/* In place of a trace's index. */
#define GALLERY_ALL_TRACES SIZE_MAX

typedef struct {
    const evaluation_t *evaluation;
    detail_t detail;
    size_t heapmap_bytes;  /* for the blocks of one heap map, as SVG */
    bool one_scale;        /* even for a heap that dwarfs the others */
    timeline_t *timelines; /* by trace */
    sketch_t *sketches;    /* by result */
} gallery_t;

/* Its sketches have the detail that charts of `panels` replays each can show. */
gallery_t gallery_new(const evaluation_t *evaluation, size_t panels);
void gallery_free(gallery_t *gallery);

/* For observer_t.checked, with the gallery as the context. */
void gallery_observe(const result_t *result, const replay_t *replay, void *context);

static inline sketch_t *gallery_sketch(const gallery_t *gallery, const result_t *result)
{
    return &gallery->sketches[result - gallery->evaluation->results];
}

/* Each makes a chart of one trace or of all. If it has nothing to show, it says why, makes none and
 * is false. The first two need sketches, the heap map with bins or blocks; the trade-off needs
 * timing, and the breakdown replay_settings_t.breakdown. */
typedef bool chart_maker_t(const gallery_t *gallery, size_t trace, chart_t *chart, text_t *why_not);
chart_maker_t chart_utilization, chart_heapmap, chart_tradeoff, chart_breakdown;

/* Words that the charts share. */

/* A trace's file name alone, if that tells it from the others. */
const char *gallery_trace_name(const evaluation_t *evaluation, const trace_t *trace);

/* Starts a chart, with the traces and the alignment under its title. */
void gallery_begin_chart(const gallery_t *gallery, size_t trace, const char *title, chart_t *chart);

/* Adds a name to a list for a footnote, with the reason in parentheses. */
void gallery_leave_out(text_t *list, const char *name, const char *reason);

/* Why a result has no heap to draw. */
const char *gallery_no_heap(const result_t *result);

/* Ends a chart, with the list in a footnote, and frees the list. */
void gallery_end_chart(chart_t *chart, text_t *left_out);

/* Gives the list as the reason that there is no chart, frees it, and is false. */
bool gallery_no_chart(text_t *left_out, text_t *why_not);

#endif
