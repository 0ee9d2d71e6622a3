/* Where the heap's bytes were at the peak, as a stacked bar for each allocator; or for each trace,
 * if there is one allocator. Over several traces a bar is the mean of the shares, so that its
 * payload is the summary's utilization. */
#include "harness/output/chart/chart_data.h"
#include "harness/output/details.h"

#include "harness/base/units.h"

#include <stdlib.h>

#define PARTS 5
#define ROW_HEIGHT 26.0
#define MOST_NAME_WIDTH 280.0

static const struct {
    const char *name, *label;
    ink_t ink, text;
} parts[PARTS] = {
    {"payload", "payload", INK_PAYLOAD, INK_PAPER},
    {"padding", "padding", INK_PADDING, INK_TEXT},
    {"tags", "tags", INK_TAGS, INK_PAPER},
    {"free", "free", INK_FREE, INK_TEXT},
    {"unknown", "not payload: the allocator cannot say more", INK_UNKNOWN, INK_TEXT},
};

typedef struct {
    const char *name;
    double percents[PARTS]; /* summed over the results */
    double results;
    double heap_size; /* of the last */
} bar_t;

typedef LIST_OF(bar_t) bars_t;

static void add_result(bar_t *bar, const result_t *result)
{
    const breakdown_t *b = &result->breakdown;
    const double bytes[PARTS] = {b->payload, b->padding, b->tags, b->free, b->unknown};
    if (!result->has_breakdown)
        return;
    for (size_t p = 0; p < PARTS; p++)
        bar->percents[p] += isnan(bytes[p]) ? 0 : 100 * bytes[p] / result->heap_size;
    bar->results++;
    bar->heap_size = result->heap_size;
}

static void add_single_bar(bars_t *bars, const char *name, const result_t *result, text_t *left_out)
{
    bar_t bar = {.name = name};
    add_result(&bar, result);
    if (bar.results > 0)
        LIST_PUSH(*bars, bar);
    else
        chart_data_leave_out(left_out, name, chart_data_no_heap(result));
}

static void add_mean_bar(bars_t *bars, const evaluation_t *evaluation, size_t subject,
                         text_t *left_out)
{
    bar_t bar = {.name = evaluation->subjects[subject].name};
    const result_t *failed = NULL;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (evaluation_counts(evaluation, t, WEIGHT_UTILIZATION))
            add_result(&bar, result);
        if (result->status != STATUS_OK)
            failed = result;
    }
    if (bar.results > 0 && !failed)
        LIST_PUSH(*bars, bar);
    else
        chart_data_leave_out(
            left_out, bar.name,
            chart_data_no_heap(failed ? failed : evaluation_result(evaluation, subject, 0)));
}

static void draw_parts(panel_t *panel, const bars_t *bars)
{
    series_t *boxes[PARTS];
    for (size_t p = 0; p < PARTS; p++)
        boxes[p] = panel_series(panel, parts[p].name, (style_t){MARK_BOXES, .ink = parts[p].ink});
    for (size_t i = 0; i < bars->count; i++) {
        double y = (double)(bars->count - i) - 0.5, x = 0;
        for (size_t p = 0; p < PARTS; p++) {
            double share = bars->items[i].percents[p] / bars->items[i].results;
            double room = share / 100 * panel->frame.width - 2;
            font_t font = {parts[p].text, CHART_TICK_FONT, .anchor = ANCHOR_MIDDLE};
            label_t label = units_label("%.1f", share);
            if (share > 0)
                series_add_pair(boxes[p], (point_t){x, y - 0.38}, (point_t){x + share, y + 0.38});
            if (chart_text_width(label.text, font) <= room)
                panel_note(panel, (point_t){x + share / 2, y}, font, room, label.text);
            x += share;
        }
    }
}

static void draw_bars(chart_t *chart, const bars_t *bars, bool with_sizes)
{
    const font_t names = {INK_TEXT, CHART_FONT, .anchor = ANCHOR_END};
    double room = 0, top = chart->height;
    for (size_t i = 0; i < bars->count; i++)
        room = fmax(room, fmin(chart_text_width(bars->items[i].name, names), MOST_NAME_WIDTH));
    double left = CHART_MARGIN + room + 8, right = CHART_WIDTH - (with_sizes ? 110 : 32);
    panel_t *panel =
        chart_panel(chart, (frame_t){left, top, right - left, ROW_HEIGHT * (double)bars->count});
    panel->x = axis_of_percent(0, 100);
    panel->y = (axis_t){.high = (double)bars->count};
    draw_parts(panel, bars);
    for (size_t i = 0; i < bars->count; i++) {
        double y = top + ROW_HEIGHT * ((double)i + 0.5);
        label_t size = units_label("of %s", units_size((uint64_t)bars->items[i].heap_size).text);
        panel_note(&chart->page, (point_t){left - 8, y}, names, room, bars->items[i].name);
        if (with_sizes)
            panel_note(&chart->page, (point_t){right + 8, y},
                       (font_t){INK_FAINT, .size = CHART_FONT}, 90, size.text);
    }
    chart->height += panel->frame.height + 28;
    chart_axis_titles(chart, top,
                      with_sizes ? "share of the heap" : "share of the heap, mean over the traces",
                      NULL);
}

static void add_legend(chart_t *chart, const bars_t *bars)
{
    legend_entry_t entries[PARTS];
    size_t count = 0;
    for (size_t p = 0; p < PARTS; p++) {
        bool used = false;
        for (size_t i = 0; i < bars->count; i++)
            used |= bars->items[i].percents[p] > 0;
        if (used)
            entries[count++] = (legend_entry_t){parts[p].label, {MARK_BOXES, .ink = parts[p].ink}};
    }
    chart_legend(chart, entries, count);
}

bool chart_breakdown(const chart_data_t *data, size_t trace, chart_t *chart, text_t *why_not)
{
    const evaluation_t *evaluation = data->evaluation;
    bool by_trace = trace == CHART_ALL_TRACES && evaluation->subject_count == 1;
    bars_t bars = {0};
    text_t left_out = {0};
    for (size_t t = 0; by_trace && t < evaluation->trace_count; t++)
        add_single_bar(&bars, chart_data_trace_name(evaluation, &evaluation->traces[t]),
                       &evaluation->results[t], &left_out);
    for (size_t s = 0; !by_trace && s < evaluation->subject_count; s++) {
        if (trace == CHART_ALL_TRACES)
            add_mean_bar(&bars, evaluation, s, &left_out);
        else
            add_single_bar(&bars, evaluation->subjects[s].name,
                           evaluation_result(evaluation, s, trace), &left_out);
    }
    if (bars.count == 0)
        return chart_data_no_chart(&left_out, why_not);
    chart_data_begin(data, trace, "What the heap holds at the peak", chart);
    add_legend(chart, &bars);
    bool inferred = false;
    for (size_t s = 0; s < data->evaluation->subject_count; s++)
        inferred = inferred || data->evaluation->subjects[s].block_rule.known;
    draw_bars(chart, &bars, by_trace || trace != CHART_ALL_TRACES);
    if (inferred)
        chart_footnote(chart, DETAILS_INFERRED);
    chart_data_end(chart, &left_out);
    free(bars.items);
    return true;
}
