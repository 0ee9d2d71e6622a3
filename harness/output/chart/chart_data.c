#include "harness/output/chart/chart_data.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <stdlib.h>
#include <string.h>

/* Of the 2 MB that an SVG may take, this leaves room for the curves and the text. */
#define HEAPMAP_BYTES 1500000
/* In one chart. Most are then thinner than a pixel, and shading shows more. */
#define MOST_BLOCKS 200000

gallery_t gallery_new(const evaluation_t *evaluation, size_t panels)
{
    size_t replays = evaluation->subject_count * evaluation->trace_count;
    return (gallery_t){
        .evaluation = evaluation,
        .detail = {.columns = panels <= 7 ? 420 : 130,
                   .most_bins = replays <= GALLERY_MOST_PANELS ? 2048 : 512,
                   .most_blocks = min_u64(MOST_BLOCKS / panels, MOST_BLOCKS / 4)},
        .heapmap_bytes = HEAPMAP_BYTES,
        .timelines = memory_new(evaluation->trace_count, sizeof(timeline_t)),
        .sketches = memory_new(replays, sizeof(sketch_t)),
    };
}

void gallery_free(gallery_t *gallery)
{
    const evaluation_t *evaluation = gallery->evaluation;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        free(gallery->timelines[t].stops.items);
    for (size_t i = 0; i < evaluation->subject_count * evaluation->trace_count; i++)
        sketch_free(&gallery->sketches[i]);
    free(gallery->timelines);
    free(gallery->sketches);
}

void gallery_observe(const result_t *result, const replay_t *replay, void *context)
{
    gallery_t *gallery = context;
    if (replay->job.foreign_heap)
        return;
    timeline_t *timeline = &gallery->timelines[result->trace - gallery->evaluation->traces];
    if (timeline->columns == 0)
        *timeline = timeline_of(result->trace, gallery->detail.columns);
    *gallery_sketch(gallery, result) = sketch_of(replay, timeline, &gallery->detail);
}

const char *gallery_trace_name(const evaluation_t *evaluation, const trace_t *trace)
{
    const char *base = paths_base_name(trace->name);
    size_t namesakes = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        namesakes += strcmp(paths_base_name(evaluation->traces[t].name), base) == 0;
    return namesakes > 1 ? trace->name : base;
}

void gallery_begin_chart(const gallery_t *gallery, size_t trace, const char *title, chart_t *chart)
{
    const evaluation_t *evaluation = gallery->evaluation;
    text_t subtitle = {0};
    if (trace == GALLERY_ALL_TRACES) {
        if (evaluation->subject_count == 1)
            text_printf(&subtitle, "%s on ", evaluation->subjects[0].name);
        text_printf(&subtitle, "%zu traces", evaluation->trace_count);
    } else {
        const trace_t *one = &evaluation->traces[trace];
        text_printf(&subtitle, "%s: %s request%s, peak payload %s",
                    gallery_trace_name(evaluation, one), units_count(one->requests.count).text,
                    plural(one->requests.count), units_size(one->peak_payload).text);
    }
    text_printf(&subtitle, "; alignment %s", units_count(evaluation->subjects[0].alignment).text);
    chart_begin(chart, title, text_string(&subtitle));
    text_free(&subtitle);
}

void gallery_leave_out(text_t *list, const char *name, const char *reason)
{
    char *entry = text_format("%s (%s)", name, reason);
    const char *earlier = strstr(text_string(list), entry);
    if (!earlier || (earlier > list->bytes && earlier[-1] != ' '))
        text_printf(list, "%s%s", list->length ? ", " : "", entry);
    free(entry);
}

const char *gallery_no_heap(const result_t *result)
{
    if (result->status != STATUS_OK)
        return status_name(result->status);
    return result->heap_size == 0 ? "it took no memory" : "its heap is the system's";
}

void gallery_end_chart(chart_t *chart, text_t *left_out)
{
    if (left_out->length > 0)
        chart_footnote(chart, "Not shown: %s.", text_string(left_out));
    text_free(left_out);
    chart_end(chart);
}

bool gallery_no_chart(text_t *left_out, text_t *why_not)
{
    text_printf(why_not, "nothing to draw for %s", text_string(left_out));
    text_free(left_out);
    return false;
}
