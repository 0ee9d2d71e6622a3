/* Writes a chart as a gnuplot script that holds its own data. */
#include "harness/output/chart/gnuplot.h"

#include <ctype.h>
#include <string.h>

#define PNG_ZOOM 2

/* gnuplot runs backquotes, even inside double quotes, before it reads escapes, so all punctuation
 * but the harmless goes in octal. It reads up to four digits there, so a digit after one does too.
 */
void gnuplot_quote(text_t *out, const char *string)
{
    bool after_escape = false;
    text_add(out, "\"");
    for (const char *at = string; *at; at++) {
        unsigned char c = (unsigned char)*at;
        bool plain = c >= 0x80 || isalnum(c) || strchr(" %()+,-./:=_", c);
        after_escape = !plain || (after_escape && isdigit(c));
        text_printf(out, after_escape ? "\\%03o" : "%c", c);
    }
    text_add(out, "\"");
}

static void write_preamble(const chart_t *chart, terminal_t terminal, const char *output,
                           text_t *out)
{
    text_add(out, "# A chart from mdriver, with its data at hand. Draw it with: gnuplot FILE\n"
                  "# The colours and the page come first; then each panel's data, axes and plot.\n"
                  "set encoding utf8\n");
    for (size_t i = 0; i < INK_COUNT; i++)
        text_printf(out, "ink_%s = \"%s\"\n", chart_colours[i].name, chart_colours[i].light);
    text_add(out, "regular = \"Helvetica,\"\nbold = \"Helvetica Bold,\"\n");
    /* These make a pixel of the layout one unit of a font's size and of a line's width. */
    if (terminal == TERMINAL_PNG)
        text_printf(out,
                    "set terminal pngcairo noenhanced size %g,%g fontscale %g linewidth %d "
                    "background ink_paper\ndot = %g\n",
                    PNG_ZOOM * CHART_WIDTH, PNG_ZOOM * chart->height, 0.75 * PNG_ZOOM, PNG_ZOOM,
                    1.4 * PNG_ZOOM);
    else
        text_printf(out,
                    "set terminal pdfcairo noenhanced size %gin,%gin fontscale 0.5625 "
                    "linewidth 1.5\ndot = 0.9\n",
                    CHART_WIDTH / 96, chart->height / 96);
    if (output) {
        text_add(out, "set output \"./\"."); /* a name that starts with | would be a command */
        gnuplot_quote(out, output);
        text_add(out, "\n");
    }
    text_printf(out,
                "unset key\nunset colorbox\nset border 3 back linecolor rgb ink_faint\n"
                "set tics out nomirror scale 0.4 font regular.\"%g\" textcolor rgb ink_faint\n"
                "set palette defined (0 ink_free, 1 ink_payload)\nset cbrange [0:%d]\n"
                "set multiplot\n",
                CHART_TICK_FONT, CHART_SHADES);
}

static bool is_paired(mark_t mark)
{
    return mark == MARK_BOXES || mark == MARK_OUTLINES;
}

static void write_data(const series_t *series, size_t number, text_t *out)
{
    text_printf(out, "$%s_%zu << END\n", series->name, number);
    for (size_t i = 0; i < series->rows * series->columns; i++) {
        char cell[] = {(char)('0' + series->cells[i]), (i + 1) % series->columns ? ' ' : '\n'};
        text_append(out, cell, sizeof cell);
    }
    for (size_t i = 0; !series->cells && i < series->points.count; i++)
        text_printf(out, "%.12g %.12g%s", series->points.items[i].x, series->points.items[i].y,
                    is_paired(series->style.mark) && i % 2 == 0 ? " " : "\n");
    text_add(out, "END\n");
}

static void write_cells_style(const series_t *series, text_t *out)
{
    point_t from = series->points.items[0], to = series->points.items[1];
    text_printf(out,
                "matrix using (%.12g + ($1 + 0.5) * %.12g):(%.12g + ($2 + 0.5) * %.12g):"
                "($3 > 0 ? $3 : NaN) with image",
                from.x, (to.x - from.x) / (double)series->columns, from.y,
                (to.y - from.y) / (double)series->rows);
}

static void write_style(const series_t *series, text_t *out)
{
    static const char *const ways[] = {
        [MARK_LINE] = "with lines",
        [MARK_AREA] = "with filledcurves y=0 fillstyle solid noborder",
        [MARK_BOXES] = "using 1:2:1:3:2:4 with boxxyerror fillstyle solid noborder",
        [MARK_OUTLINES] = "using 1:2:1:3:2:4 with boxxyerror fillstyle empty",
        [MARK_DOTS] = "with points pointtype 7 pointsize dot",
        [MARK_RINGS] = "with points pointtype 6 pointsize dot"};
    const style_t *style = &series->style;
    if (style->mark == MARK_CELLS) {
        write_cells_style(series, out);
        return;
    }
    text_printf(out, "%s linecolor rgb ink_%s", ways[style->mark], chart_colours[style->ink].name);
    if (style->width > 0)
        text_printf(out, " linewidth %g", style->width);
    if (style->dash) /* in widths of the line */
        text_printf(out, " dashtype (%.3g,%.3g)", 2 * style->dash / style->width,
                    2 * style->gap / style->width);
}

static void write_axis(const axis_t *axis, char name, text_t *out)
{
    text_printf(out, "%sset logscale %c\nset %crange [%.12g:%.12g]\n",
                axis->logarithmic ? "" : "un", name, name, axis->low, axis->high);
    if (axis->ticks.count == 0) {
        text_printf(out, "unset %ctics\n", name);
        return;
    }
    text_printf(out, "set %ctics offset %s (", name, name == 'x' ? "0,0.35" : "0.5,0");
    for (size_t i = 0; i < axis->ticks.count; i++) {
        text_t format = {0}; /* which is what gnuplot takes a tick's label for */
        for (const char *c = axis->ticks.items[i].label; *c; c++)
            text_append(&format, *c == '%' ? "%%" : c, *c == '%' ? 2 : 1);
        text_add(out, i ? ", " : "");
        gnuplot_quote(out, text_string(&format));
        text_printf(out, " %.12g", axis->ticks.items[i].at);
        text_free(&format);
    }
    text_add(out, ")\n");
}

static void write_note(const note_t *note, text_t *out)
{
    static const char *const anchors[] = {"left", "center", "right"};
    const font_t *font = &note->font;
    text_add(out, "set label ");
    gnuplot_quote(out, note->text);
    text_printf(out, " at %.12g,%.12g %s%s front font %s.\"%g\" textcolor rgb ink_%s\n", note->at.x,
                note->at.y, anchors[font->anchor], font->upright ? " rotate by 90" : "",
                font->bold ? "bold" : "regular", font->size, chart_colours[font->ink].name);
}

/* *blocks counts the blocks of data, so that each has a name of its own. */
static void write_panel(const chart_t *chart, const panel_t *panel, size_t *blocks, text_t *out)
{
    const frame_t *frame = &panel->frame;
    text_t plots = {0};
    for (size_t i = 0; i < panel->series.count; i++) {
        const series_t *series = panel->series.items[i];
        if (series->points.count == 0)
            continue;
        write_data(series, ++*blocks, out);
        text_printf(&plots, "%s$%s_%zu ", plots.length ? ", \\\n     " : "", series->name, *blocks);
        write_style(series, &plots);
    }
    text_printf(out, "set margins screen %.5f, screen %.5f, screen %.5f, screen %.5f\n",
                frame->left / CHART_WIDTH, (frame->left + frame->width) / CHART_WIDTH,
                1 - (frame->top + frame->height) / chart->height, 1 - frame->top / chart->height);
    write_axis(&panel->x, 'x', out);
    write_axis(&panel->y, 'y', out);
    text_add(out, "unset label\nunset grid\n");
    if (panel->x.grid || panel->y.grid)
        text_printf(out, "set grid %sxtics %sytics back linetype 1 linecolor rgb ink_grid\n",
                    panel->x.grid ? "" : "no", panel->y.grid ? "" : "no");
    for (size_t i = 0; i < panel->notes.count; i++)
        write_note(&panel->notes.items[i], out);
    text_printf(out, "plot %s\n", plots.length ? text_string(&plots) : "NaN");
    text_free(&plots);
}

void gnuplot_write(const chart_t *chart, terminal_t terminal, const char *output, text_t *out)
{
    size_t blocks = 0;
    write_preamble(chart, terminal, output, out);
    for (size_t i = 0; i < chart->panels.count; i++) {
        text_printf(out, "\n# Panel %zu\n", i + 1);
        write_panel(chart, chart->panels.items[i], &blocks, out);
    }
    text_add(out, "\n# The titles and the legend, in pixels from the top left\n"
                  "unset border\n");
    write_panel(chart, &chart->page, &blocks, out);
    text_add(out, "unset multiplot\n");
}
