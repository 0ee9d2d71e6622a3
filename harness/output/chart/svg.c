/* Writes a chart as SVG. */
#include "harness/output/chart/svg.h"

#include "harness/base/markup.h"

#include <math.h>

/* Paths are in whole fractions of a pixel and in relative steps, which keeps them short. */
typedef struct {
    long x, y;
} spot_t;

static const char *colour(ink_t ink)
{
    return chart_colours[ink].light;
}

static spot_t spot_of(const panel_t *panel, point_t data)
{
    point_t pixels = panel_to_page(panel, data);
    return (spot_t){lround(pixels.x * CHART_FINE), lround(pixels.y * CHART_FINE)};
}

/* A command or a space, and a number. A chart has up to a million, and printf would dominate. */
static void add_step(text_t *out, char command, long number)
{
    char digits[24], *start = digits + sizeof digits;
    unsigned long rest = number < 0 ? -(unsigned long)number : (unsigned long)number;
    do
        *--start = (char)('0' + rest % 10);
    while ((rest /= 10) > 0);
    if (number < 0)
        *--start = '-';
    if (number >= 0 || command != ' ')
        *--start = command;
    text_append(out, start, (size_t)(digits + sizeof digits - start));
}

static void move_pen(text_t *out, char command, spot_t *pen, spot_t to)
{
    add_step(out, command, to.x - pen->x);
    add_step(out, ' ', to.y - pen->y);
    *pen = to;
}

static void begin_path(text_t *out, const series_t *series)
{
    const style_t *style = &series->style;
    text_printf(out, "<path class=\"%s\" transform=\"scale(%g)\" ", series->name, 1.0 / CHART_FINE);
    if (style->mark == MARK_AREA || style->mark == MARK_BOXES)
        text_printf(out, "fill=\"%s\" ", colour(style->ink));
    else
        text_printf(out, "fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" ", colour(style->ink),
                    style->width * CHART_FINE);
    if (style->dash)
        text_printf(out, "stroke-dasharray=\"%u %u\" ", style->dash * CHART_FINE,
                    style->gap * CHART_FINE);
    text_add(out, "d=\"");
}

static void write_line(text_t *out, const panel_t *panel, const series_t *series)
{
    const point_t *points = series->points.items;
    spot_t pen = {0};
    begin_path(out, series);
    for (size_t i = 0; i < series->points.count; i++)
        move_pen(out, i == 0 ? 'm' : ' ', &pen, spot_of(panel, points[i]));
    if (series->style.mark == MARK_AREA) {
        add_step(out, 'V', spot_of(panel, (point_t){points[0].x, 0}).y);
        add_step(out, 'H', spot_of(panel, points[0]).x);
    }
    text_add(out, "\"/>\n");
}

static void write_boxes(text_t *out, const panel_t *panel, const series_t *series)
{
    spot_t pen = {0};
    begin_path(out, series);
    for (size_t i = 0; i + 1 < series->points.count; i += 2) {
        spot_t from = spot_of(panel, series->points.items[i]);
        spot_t to = spot_of(panel, series->points.items[i + 1]);
        if (from.x == to.x || from.y == to.y)
            continue; /* edges round alike, so a neighbour has its area */
        move_pen(out, 'm', &pen, from);
        add_step(out, 'h', to.x - from.x);
        add_step(out, 'v', to.y - from.y);
        add_step(out, 'h', from.x - to.x);
        text_add(out, "z");
    }
    text_add(out, "\"/>\n");
}

static void write_dots(text_t *out, const panel_t *panel, const series_t *series)
{
    const style_t *style = &series->style;
    for (size_t i = 0; i < series->points.count; i++) {
        point_t at = panel_to_page(panel, series->points.items[i]);
        text_printf(out,
                    "<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"%s\" "
                    "stroke=\"%s\" stroke-width=\"%g\"/>\n",
                    series->name, at.x, at.y,
                    style->mark == MARK_DOTS ? colour(style->ink) : "none", colour(style->ink),
                    style->width);
    }
}

/* A stroke for each level run of one shade: six bytes for a cell at the very worst. */
static void write_shade(text_t *out, const series_t *series, unsigned shade)
{
    spot_t pen = {0};
    text_printf(out, "<path stroke-opacity=\"%g\" d=\"M0 .5", (double)shade / CHART_SHADES);
    for (size_t row = 0; row < series->rows; row++) {
        const uint8_t *cells = series->cells + row * series->columns;
        for (size_t from = 0, to = 0; from < series->columns; from = to) {
            while (to < series->columns && cells[to] == cells[from])
                to++;
            if (cells[from] != shade)
                continue;
            move_pen(out, 'm', &pen, (spot_t){(long)from, (long)row});
            add_step(out, 'h', (long)(to - from));
            pen.x = (long)to;
        }
    }
    text_add(out, "\"/>\n");
}

static void write_cells(text_t *out, const panel_t *panel, const series_t *series)
{
    point_t from = panel_to_page(panel, series->points.items[0]);
    point_t to = panel_to_page(panel, series->points.items[1]);
    text_printf(out,
                "<g class=\"%s\" transform=\"matrix(%.5f 0 0 %.5f %.2f %.2f)\" fill=\"none\" "
                "stroke=\"%s\" shape-rendering=\"crispEdges\">\n",
                series->name, (to.x - from.x) / (double)series->columns,
                (to.y - from.y) / (double)series->rows, from.x, from.y, colour(series->style.ink));
    for (unsigned shade = 1; shade <= CHART_SHADES; shade++)
        write_shade(out, series, shade);
    text_add(out, "</g>\n");
}

static void write_text(text_t *out, point_t at, font_t font, const char *text)
{
    static const char *const anchors[] = {"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
    text_printf(out, "<text x=\"%.1f\" y=\"%.1f\" font-size=\"%g\" fill=\"%s\"%s%s", at.x,
                at.y + 0.35 * font.size, font.size, colour(font.ink), anchors[font.anchor],
                font.bold ? " font-weight=\"bold\"" : "");
    if (font.upright)
        text_printf(out, " transform=\"rotate(-90 %.1f %.1f)\"", at.x, at.y);
    text_add(out, ">");
    markup_text(out, text);
    text_add(out, "</text>\n");
}

static void write_axes(text_t *out, const panel_t *panel)
{
    const frame_t *frame = &panel->frame;
    double bottom = frame->top + frame->height;
    font_t font = {INK_FAINT, CHART_TICK_FONT, .anchor = ANCHOR_MIDDLE};
    text_t grid = {0}, rules = {0};
    text_printf(&rules, "M%.1f %.1fV%.1fh%.1f", frame->left, frame->top, bottom, frame->width);
    for (size_t i = 0; i < panel->x.ticks.count; i++) {
        const tick_t *tick = &panel->x.ticks.items[i];
        double x = panel_to_page(panel, (point_t){tick->at, panel->y.low}).x;
        text_printf(&rules, "M%.1f %.1fv4", x, bottom);
        if (panel->x.grid)
            text_printf(&grid, "M%.1f %.1fV%.1f", x, bottom, frame->top);
        write_text(out, (point_t){x, bottom + 13}, font, tick->label);
    }
    font.anchor = ANCHOR_END;
    for (size_t i = 0; i < panel->y.ticks.count; i++) {
        const tick_t *tick = &panel->y.ticks.items[i];
        double y = panel_to_page(panel, (point_t){panel->x.low, tick->at}).y;
        text_printf(&rules, "M%.1f %.1fh-4", frame->left, y);
        if (panel->y.grid)
            text_printf(&grid, "M%.1f %.1fh%.1f", frame->left, y, frame->width);
        write_text(out, (point_t){frame->left - 7, y}, font, tick->label);
    }
    text_printf(out, "<path fill=\"none\" stroke=\"%s\" d=\"%s\"/>\n", colour(INK_GRID),
                text_string(&grid));
    text_printf(out, "<path fill=\"none\" stroke=\"%s\" d=\"%s\"/>\n", colour(INK_FAINT),
                text_string(&rules));
    text_free(&grid);
    text_free(&rules);
}

static void write_contents(text_t *out, const panel_t *panel)
{
    static void (*const writers[])(text_t *, const panel_t *, const series_t *) = {
        [MARK_LINE] = write_line,      [MARK_AREA] = write_line, [MARK_BOXES] = write_boxes,
        [MARK_OUTLINES] = write_boxes, [MARK_DOTS] = write_dots, [MARK_RINGS] = write_dots,
        [MARK_CELLS] = write_cells};
    for (size_t i = 0; i < panel->series.count; i++) {
        const series_t *series = panel->series.items[i];
        if (series->points.count > 0)
            writers[series->style.mark](out, panel, series);
    }
    for (size_t i = 0; i < panel->notes.count; i++) {
        const note_t *note = &panel->notes.items[i];
        write_text(out, panel_to_page(panel, note->at), note->font, note->text);
    }
}

void svg_write(const chart_t *chart, text_t *out)
{
    text_printf(out,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" "
                "viewBox=\"0 0 %g %g\" role=\"img\" stroke-linejoin=\"round\" "
                "font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n",
                CHART_WIDTH, chart->height, CHART_WIDTH, chart->height);
    markup_element(out, "title", "%s", chart->title);
    text_printf(out, "<rect width=\"%g\" height=\"%g\" fill=\"%s\"/>\n", CHART_WIDTH, chart->height,
                colour(INK_PAPER));
    for (size_t i = 0; i < chart->panels.count; i++) {
        write_axes(out, chart->panels.items[i]);
        write_contents(out, chart->panels.items[i]);
    }
    write_contents(out, &chart->page);
    text_add(out, "</svg>\n");
}

void svg_page_style(text_t *out)
{
    for (size_t i = 0; i < INK_COUNT; i++)
        text_printf(out, ":root { --ink-%s: %s; }\n", chart_colours[i].name,
                    chart_colours[i].light);
    text_add(out, "@media (prefers-color-scheme: dark) {\n");
    for (size_t i = 0; i < INK_COUNT; i++) {
        const colour_t *ink = &chart_colours[i];
        text_printf(out,
                    ":root { --ink-%s: %s; } [fill=\"%s\"] { fill: %s; } "
                    "[stroke=\"%s\"] { stroke: %s; }\n",
                    ink->name, ink->dark, ink->light, ink->dark, ink->light, ink->dark);
    }
    text_add(out, "}\n");
}
