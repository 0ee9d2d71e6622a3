/* Lays out a grid of small panels, one for each replay, and chooses the scales that they share. */
#include "harness/output/chart/multiples.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* On one scale, a heap this many times the median would flatten all the others. */
#define OUTLIER 4

#define GRID_LEFT (CHART_MARGIN + 14)
#define TICKS_WIDTH 56.0
#define TICKS_HEIGHT 28.0
#define TITLES_HEIGHT 38.0

static uint64_t bytes_shown(const tile_t *tile)
{
    return max_u64(tile->sampled->last.heap, tile->sampled->last.bound);
}

/* The lower median of the replays that finished; a heap cut short says nothing of what is usual. */
static uint64_t median_size(const tile_t *tiles, size_t count)
{
    uint64_t median = UINT64_MAX / OUTLIER;
    for (size_t i = 0; i < count; i++) {
        size_t within = 0, finished = 0;
        for (size_t j = 0; j < count; j++) {
            finished += !tiles[j].sampled->stopped;
            within +=
                !tiles[j].sampled->stopped && bytes_shown(&tiles[j]) <= bytes_shown(&tiles[i]);
        }
        if (finished > 0 && 2 * within >= finished)
            median = min_u64(median, bytes_shown(&tiles[i]));
    }
    return median;
}

static void set_scales(multiples_t *multiples, tile_t *tiles, size_t count)
{
    uint64_t limit = OUTLIER * median_size(tiles, count), shared = 0;
    for (size_t i = 0; i < count; i++) {
        tiles[i].own_scale = !multiples->data->one_scale && bytes_shown(&tiles[i]) > limit;
        multiples->any_own_scale |= tiles[i].own_scale;
        if (!tiles[i].own_scale)
            shared = max_u64(shared, bytes_shown(&tiles[i]));
    }
    for (size_t i = 0; i < count; i++)
        tiles[i].scale = tiles[i].own_scale ? bytes_shown(&tiles[i]) : shared;
}

bool multiples_choose(multiples_t *multiples, const chart_data_t *data, size_t trace,
                      text_t *why_not)
{
    const evaluation_t *evaluation = data->evaluation;
    *multiples = (multiples_t){data, .many_traces = trace == CHART_ALL_TRACES};
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        size_t first = multiples->tiles.count;
        for (size_t s = 0; (multiples->many_traces || t == trace) && s < evaluation->subject_count;
             s++) {
            const result_t *result = evaluation_result(evaluation, s, t);
            const heap_samples_t *sampled = chart_data_samples(data, result);
            if (sampled->exists)
                LIST_PUSH(multiples->tiles, (tile_t){result, .sampled = sampled});
            else
                chart_data_leave_out(&multiples->left_out, result->subject->name,
                                     chart_data_no_heap(result));
        }
        if (multiples->tiles.count > first)
            set_scales(multiples, multiples->tiles.items + first, multiples->tiles.count - first);
    }
    return multiples->tiles.count > 0 || chart_data_no_chart(&multiples->left_out, why_not);
}

label_t multiples_outcome(const result_t *result)
{
    if (result->status != STATUS_OK && result->failure.line > 0)
        return units_label("%s at line %" PRIu64, status_name(result->status),
                           result->failure.line);
    if (result->status != STATUS_OK)
        return units_label("%s", status_name(result->status));
    if (isnan(result->utilization))
        return units_label("no heap");
    return units_label("%.1f%% of %s", 100 * result->utilization,
                       units_size((uint64_t)result->heap_size).text);
}

panel_t *multiples_panel(chart_t *chart, const tile_t *tile, frame_t space)
{
    frame_t frame = {space.left + TICKS_WIDTH, space.top, space.width - TICKS_WIDTH - 8,
                     space.height - TICKS_HEIGHT};
    panel_t *panel = chart_panel(chart, frame);
    panel->x = axis_of_requests(tile->result->trace->requests.count, frame.width);
    panel->y = axis_of_bytes(tile->scale, frame.height);
    return panel;
}

static void add_titles(const multiples_t *multiples, const tile_t *tile, chart_t *chart)
{
    const evaluation_t *evaluation = multiples->data->evaluation;
    const result_t *result = tile->result;
    const char *trace = chart_data_trace_name(evaluation, result->trace);
    const frame_t *frame = &tile->panel->frame;
    text_t name = {0};
    if (!multiples->many_traces || evaluation->subject_count > 1)
        text_printf(&name, "%s%s", result->subject->name, multiples->many_traces ? ", " : "");
    text_add(&name, multiples->many_traces ? trace : "");
    panel_note(&chart->page, (point_t){frame->left, frame->top - 28},
               (font_t){INK_TEXT, CHART_FONT, .bold = true},
               fmin(frame->width + TICKS_WIDTH, CHART_WIDTH - 4 - frame->left), text_string(&name));
    text_free(&name);

    font_t font = {result->status == STATUS_OK ? INK_FAINT : INK_FAILURE, .size = CHART_TICK_FONT};
    label_t outcome = multiples_outcome(result);
    panel_note(&chart->page, (point_t){frame->left, frame->top - 13}, font, frame->width,
               outcome.text);
    if (tile->own_scale)
        panel_note(&chart->page, (point_t){frame->left + 5, frame->top + 6},
                   (font_t){INK_TAGS, CHART_TICK_FONT, .bold = true}, frame->width, "own scale");
}

static size_t column_count(const multiples_t *multiples)
{
    size_t count = multiples->tiles.count, group = 1;
    while (group < count &&
           multiples->tiles.items[group].result->trace == multiples->tiles.items[0].result->trace)
        group++;
    if (count <= 4)
        return count;
    size_t run = group > 1 ? group : count; /* a trace's panels should fill whole rows */
    return run == 3 || run == 6 || run == 9 || (run == 5 && count == 5) ? 3 : 4;
}

void multiples_lay_out(multiples_t *multiples, chart_t *chart, const char *y_title)
{
    size_t count = multiples->tiles.count, columns = column_count(multiples);
    size_t rows = (count + columns - 1) / columns;
    double top = chart->height, width = (CHART_WIDTH - CHART_MARGIN - GRID_LEFT) / (double)columns;
    static const double panel_heights[] = {380, 230, 150}; /* for one row, two, and more */
    double height = TICKS_HEIGHT + panel_heights[min_u64(rows, COUNT_OF(panel_heights)) - 1];
    for (size_t i = 0; i < count; i++) {
        tile_t *tile = &multiples->tiles.items[i];
        if (i % columns == 0)
            chart->height += TITLES_HEIGHT + height;
        frame_t space = {GRID_LEFT + width * (double)(i % columns), chart->height - height, width,
                         height};
        tile->panel = multiples_panel(chart, tile, space);
        add_titles(multiples, tile, chart);
    }
    chart_axis_titles(chart, top, "request number", y_title);
    chart_footnote(chart, "Over each panel: the peak utilization, and the heap's final size.%s",
                   multiples->many_traces ? " Each trace has a scale of its own." : "");
    if (multiples->any_own_scale)
        chart_footnote(chart,
                       "A heap over %d times the median has its own scale; the others share "
                       "one.",
                       OUTLIER);
}

void multiples_end(multiples_t *multiples, chart_t *chart)
{
    bool any_stopped = false;
    for (size_t i = 0; i < multiples->tiles.count; i++)
        any_stopped |= multiples->tiles.items[i].sampled->stopped;
    if (any_stopped)
        chart_footnote(chart, "An upright dashed line is the request at which a replay failed.");
    chart_data_end(chart, &multiples->left_out);
    free(multiples->tiles.items);
}

void multiples_curve(panel_t *panel, const char *name, style_t style, const heap_samples_t *sampled,
                     size_t field)
{
    series_t *series = panel_series(panel, name, style);
    const sample_t *samples = sampled->samples.items;
    bool stepped = sampled->samples.count == sampled->last.done + 1;
    for (size_t i = 0; i < sampled->samples.count; i++) {
        uint64_t value;
        memcpy(&value, (const char *)&samples[i] + field, sizeof value);
        series_add(series, (double)samples[i].done, (double)value);
        if (stepped || i + 1 == sampled->samples.count)
            series_add(series, (double)samples[i].done + 1, (double)value);
    }
}

void multiples_mark_failure(panel_t *panel, const tile_t *tile)
{
    double at = (double)tile->sampled->last.done + 1;
    if (tile->sampled->stopped)
        series_add_pair(
            panel_series(panel, "failure", (style_t){MARK_LINE, INK_FAILURE, 1.5, 4, 3}),
            (point_t){at, 0}, (point_t){at, panel->y.high});
}
