/* Builds the description of a chart: its panels, series, titles, legend and footnotes. */
#include "harness/output/chart/chart.h"

#include "harness/base/escape.h"
#include "harness/base/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TEXT_ROOM (CHART_WIDTH - 2 * CHART_MARGIN)
#define LINE_HEIGHT 18.0

/* The hues are those of Okabe and Ito's palette for colour-blind readers. Fills that touch also
 * differ in lightness. No two light colours are equal: a dark page restyles them by value. */
const colour_t chart_colours[INK_COUNT] = {
    [INK_PAPER] = {"paper", "#ffffff", "#14181d"},
    [INK_TEXT] = {"text", "#1c2128", "#e4e8ec"},
    [INK_FAINT] = {"faint", "#59636e", "#9ba5b0"},
    [INK_GRID] = {"grid", "#dfe3e7", "#333b45"},
    [INK_PAYLOAD] = {"payload", "#0b5d96", "#62b8ee"},
    [INK_PAYLOAD_PALE] = {"pale", "#c4def0", "#21435c"},
    [INK_TAGS] = {"tags", "#b84f00", "#f08a45"},
    [INK_PADDING] = {"padding", "#8ccbf0", "#2a5f87"},
    [INK_FREE] = {"free", "#fbd58a", "#61491a"},
    [INK_UNKNOWN] = {"unknown", "#c3c8ce", "#4a535d"},
    [INK_FAILURE] = {"failure", "#b3261e", "#ff8f80"},
    [INK_LINE] = {"line1", "#d55e00", "#ff8d3a"},
    {"line2", "#009e73", "#2fd0a2"},
    {"line3", "#cc79a7", "#e9a1c9"},
    {"line4", "#e69f00", "#f0e442"},
    {"line5", "#56b4e9", "#a5dbfa"},
    {"line6", "#000000", "#fefefe"},
};

double chart_text_width(const char *text, font_t font)
{
    double ems = 0;
    while (*text) {
        uint32_t c = utf8_next(&text);
        if (c >= 0x80)
            ems += c >= 0x1100 ? 1.05 : 0.7;
        else if (strchr(" !'(),-./:;I[]`fijlrt|", (int)c))
            ems += 0.34;
        else if (strchr("%@MWmw", (int)c))
            ems += 0.95;
        else
            ems += c >= 'A' && c <= 'Z' ? 0.74 : 0.6;
    }
    return ems * font.size * (font.bold ? 1.08 : 1);
}

static bool is_continuation(char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* Names tend to differ at their ends, as in explicit-lifo:fit=best and alice/mm.c. */
static char *shortened(const char *text, font_t font, double room)
{
    text_t whole = {0};
    escape_line(&whole, text);
    const char *bytes = text_string(&whole);
    char *result = memory_copy_string(bytes);
    for (size_t kept = min_u64(whole.length / 2, 200);
         chart_text_width(result, font) > room && kept > 0; kept--) {
        size_t head = kept, tail = whole.length - kept;
        while (is_continuation(bytes[head]))
            head--;
        while (is_continuation(bytes[tail]))
            tail++;
        free(result);
        result = text_format("%.*s\xe2\x80\xa6%s", (int)head, bytes, bytes + tail);
    }
    text_free(&whole);
    return result;
}

void panel_note(panel_t *panel, point_t at, font_t font, double room, const char *text)
{
    LIST_PUSH(panel->notes, (note_t){at, font, shortened(text, font, room)});
}

series_t *panel_series(panel_t *panel, const char *name, style_t style)
{
    series_t *series = memory_new(1, sizeof *series);
    *series = (series_t){.name = name, .style = style};
    LIST_PUSH(panel->series, series);
    return series;
}

void series_add(series_t *series, double x, double y)
{
    /* A level stretch of a line needs only its ends. */
    size_t count = series->points.count;
    point_t *points = series->points.items;
    if (series->style.mark <= MARK_AREA && count >= 2 && points[count - 1].y == y &&
        points[count - 2].y == y)
        points[count - 1].x = x;
    else
        LIST_PUSH(series->points, (point_t){x, y});
}

void series_add_pair(series_t *series, point_t from, point_t to)
{
    series_add(series, from.x, from.y);
    series_add(series, to.x, to.y);
}

static double fraction_along(const axis_t *axis, double value)
{
    return axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                             : (value - axis->low) / (axis->high - axis->low);
}

static double value_at(const axis_t *axis, double fraction)
{
    return axis->logarithmic ? axis->low * pow(axis->high / axis->low, fraction)
                             : axis->low + (axis->high - axis->low) * fraction;
}

point_t panel_to_page(const panel_t *panel, point_t data)
{
    const frame_t *frame = &panel->frame;
    return (point_t){frame->left + frame->width * fraction_along(&panel->x, data.x),
                     frame->top + frame->height * (1 - fraction_along(&panel->y, data.y))};
}

point_t panel_from_page(const panel_t *panel, point_t pixels)
{
    const frame_t *frame = &panel->frame;
    return (point_t){value_at(&panel->x, (pixels.x - frame->left) / frame->width),
                     value_at(&panel->y, 1 - (pixels.y - frame->top) / frame->height)};
}

panel_t *chart_panel(chart_t *chart, frame_t frame)
{
    panel_t *panel = memory_new(1, sizeof *panel);
    panel->frame = frame;
    LIST_PUSH(chart->panels, panel);
    return panel;
}

void chart_begin(chart_t *chart, const char *title, const char *subtitle)
{
    *chart = (chart_t){.title = text_format("%s. %s", title, subtitle), .height = 60};
    panel_note(&chart->page, (point_t){CHART_MARGIN, 23}, (font_t){INK_TEXT, 17, .bold = true},
               TEXT_ROOM, title);
    panel_note(&chart->page, (point_t){CHART_MARGIN, 45}, (font_t){INK_FAINT, .size = CHART_FONT},
               TEXT_ROOM, subtitle);
}

static void add_swatch(chart_t *chart, style_t style, point_t at, double width)
{
    if (style.mark == MARK_AREA)
        style.mark = MARK_BOXES;
    series_t *swatch = panel_series(&chart->page, "legend", style);
    double half = style.mark == MARK_BOXES ? 6 : 0;
    if (style.mark == MARK_DOTS || style.mark == MARK_RINGS)
        series_add(swatch, at.x + width / 2, at.y);
    else
        series_add_pair(swatch, (point_t){at.x, at.y - half}, (point_t){at.x + width, at.y + half});
}

void chart_legend(chart_t *chart, const legend_entry_t *entries, size_t count)
{
    const font_t font = {INK_TEXT, .size = CHART_FONT};
    const double room = 400;
    double x = CHART_MARGIN;
    for (size_t i = 0; i < count; i++) {
        double swatch = entries[i].style.mark == MARK_LINE ? 28 : 14;
        double width = swatch + 6 + fmin(chart_text_width(entries[i].label, font), room);
        if (x + width > CHART_WIDTH - CHART_MARGIN) {
            x = CHART_MARGIN;
            chart->height += LINE_HEIGHT;
        }
        double y = chart->height + LINE_HEIGHT / 2;
        add_swatch(chart, entries[i].style, (point_t){x, y}, swatch);
        panel_note(&chart->page, (point_t){x + swatch + 6, y}, font, room, entries[i].label);
        x += width + 16;
    }
    chart->height += LINE_HEIGHT + 10;
}

void chart_axis_titles(chart_t *chart, double top, const char *x, const char *y)
{
    font_t font = {INK_TEXT, CHART_FONT, .anchor = ANCHOR_MIDDLE};
    panel_note(&chart->page, (point_t){CHART_WIDTH / 2 + 24, chart->height + 6}, font, TEXT_ROOM,
               x);
    font.upright = true;
    if (y)
        panel_note(&chart->page, (point_t){CHART_MARGIN + 4, (top + chart->height) / 2}, font,
                   TEXT_ROOM, y);
    chart->height += LINE_HEIGHT;
}

void chart_footnote(chart_t *chart, const char *format, ...)
{
    text_t text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    panel_note(&chart->page, (point_t){CHART_MARGIN, chart->height + LINE_HEIGHT / 2},
               (font_t){INK_FAINT, .size = CHART_TICK_FONT}, TEXT_ROOM, text_string(&text));
    chart->height += LINE_HEIGHT - 2;
    text_free(&text);
}

void chart_end(chart_t *chart)
{
    chart->height = ceil(chart->height + 10);
    chart->page.frame = (frame_t){0, 0, CHART_WIDTH, chart->height};
    chart->page.x = (axis_t){.high = CHART_WIDTH};
    chart->page.y = (axis_t){.low = chart->height};
}

static void free_axis(axis_t *axis)
{
    for (size_t i = 0; i < axis->ticks.count; i++)
        free(axis->ticks.items[i].label);
    free(axis->ticks.items);
}

static void free_panel(panel_t *panel)
{
    for (size_t i = 0; i < panel->series.count; i++) {
        free(panel->series.items[i]->points.items);
        free(panel->series.items[i]->cells);
        free(panel->series.items[i]);
    }
    for (size_t i = 0; i < panel->notes.count; i++)
        free(panel->notes.items[i].text);
    free(panel->series.items);
    free(panel->notes.items);
    free_axis(&panel->x);
    free_axis(&panel->y);
}

void chart_free(chart_t *chart)
{
    for (size_t i = 0; i < chart->panels.count; i++) {
        free_panel(chart->panels.items[i]);
        free(chart->panels.items[i]);
    }
    free_panel(&chart->page);
    free(chart->panels.items);
    free(chart->title);
    *chart = (chart_t){0};
}
