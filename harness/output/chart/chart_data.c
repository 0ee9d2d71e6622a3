/* Samples each replay for the charts, and writes the titles and footnotes that they share. */
#include "harness/output/chart/chart_data.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <stdlib.h>
#include <string.h>

/* Of the 2 MB that an SVG may take, this leaves room for the curves and the text. */
#define HEAPMAP_BYTES 1500000
/* In one chart. Most are then thinner than a pixel, and shading shows more. */
#define MOST_BLOCKS 200000

chart_data_t chart_data_new(const evaluation_t *evaluation, size_t panels)
{
    size_t replays = evaluation->subject_count * evaluation->trace_count;
    return (chart_data_t){
        .evaluation = evaluation,
        .detail = {.columns = panels <= 7 ? 420 : 130,
                   .most_bins = replays <= CHART_MOST_PANELS ? 2048 : 512,
                   .most_blocks = min_u64(MOST_BLOCKS / panels, MOST_BLOCKS / 4)},
        .heapmap_bytes = HEAPMAP_BYTES,
        .timelines = memory_new(evaluation->trace_count, sizeof(timeline_t)),
        .sampled = memory_new(replays, sizeof(heap_samples_t)),
    };
}

void chart_data_free(chart_data_t *data)
{
    const evaluation_t *evaluation = data->evaluation;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        free(data->timelines[t].stops.items);
    for (size_t i = 0; i < evaluation->subject_count * evaluation->trace_count; i++)
        heap_samples_free(&data->sampled[i]);
    free(data->timelines);
    free(data->sampled);
}

void chart_data_observe(const result_t *result, const replay_t *replay, void *context)
{
    chart_data_t *data = context;
    if (replay->job.foreign_heap)
        return;
    timeline_t *timeline = &data->timelines[result->trace - data->evaluation->traces];
    if (timeline->columns == 0)
        *timeline = timeline_of(result->trace, data->detail.columns);
    *chart_data_samples(data, result) = heap_samples_of(replay, timeline, &data->detail);
}

const char *chart_data_trace_name(const evaluation_t *evaluation, const trace_t *trace)
{
    const char *base = paths_base_name(trace->name);
    size_t namesakes = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        namesakes += strcmp(paths_base_name(evaluation->traces[t].name), base) == 0;
    return namesakes > 1 ? trace->name : base;
}

void chart_data_begin(const chart_data_t *data, size_t trace, const char *title, chart_t *chart)
{
    const evaluation_t *evaluation = data->evaluation;
    text_t subtitle = {0};
    if (trace == CHART_ALL_TRACES) {
        if (evaluation->subject_count == 1)
            text_printf(&subtitle, "%s on ", evaluation->subjects[0].name);
        text_printf(&subtitle, "%zu traces", evaluation->trace_count);
    } else {
        const trace_t *one = &evaluation->traces[trace];
        text_printf(&subtitle, "%s: %s request%s, peak payload %s",
                    chart_data_trace_name(evaluation, one), units_count(one->requests.count).text,
                    plural(one->requests.count), units_size(one->peak_payload).text);
    }
    text_printf(&subtitle, "; alignment %s",
                units_count(evaluation->subjects[0].rules.alignment).text);
    chart_begin(chart, title, text_string(&subtitle));
    text_free(&subtitle);
}

void chart_data_leave_out(text_t *list, const char *name, const char *reason)
{
    char *entry = text_format("%s (%s)", name, reason);
    const char *earlier = strstr(text_string(list), entry);
    if (!earlier || (earlier > list->bytes && earlier[-1] != ' '))
        text_printf(list, "%s%s", list->length ? ", " : "", entry);
    free(entry);
}

const char *chart_data_no_heap(const result_t *result)
{
    if (result->status != STATUS_OK)
        return status_name(result->status);
    return result->heap_size == 0 ? "it took no memory" : "its heap is the system's";
}

void chart_data_end(chart_t *chart, text_t *left_out)
{
    if (left_out->length > 0)
        chart_footnote(chart, "Not shown: %s.", text_string(left_out));
    text_free(left_out);
    chart_end(chart);
}

bool chart_data_no_chart(text_t *left_out, text_t *why_not)
{
    text_printf(why_not, "nothing to draw for %s", text_string(left_out));
    text_free(left_out);
    return false;
}
