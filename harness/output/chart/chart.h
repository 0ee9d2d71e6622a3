/* The one description of a chart, which svg.c and gnuplot.c both draw. It settles the whole layout,
 * so the back ends decide nothing. Data is in its own units, and places on the page are in pixels
 * from the top left. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

#define CHART_WIDTH 960.0
#define CHART_MARGIN 16.0
#define CHART_FONT 12.0
#define CHART_TICK_FONT 11.0
#define CHART_FINE 10  /* places are kept to this fraction of a pixel */
#define CHART_SHADES 8 /* a cell is from 0, which is clear, to this */

typedef enum {
    INK_PAPER,
    INK_TEXT,
    INK_FAINT,
    INK_GRID,
    INK_PAYLOAD,
    INK_PAYLOAD_PALE,
    INK_TAGS,
    INK_PADDING,
    INK_FREE,
    INK_UNKNOWN,
    INK_FAILURE,
    INK_LINE, /* and those after it: one for each of several lines */
    INK_COUNT = INK_LINE + 6
} ink_t;

typedef struct {
    const char *name, *light, *dark;
} colour_t;

extern const colour_t chart_colours[INK_COUNT];

typedef enum {
    MARK_LINE,
    MARK_AREA,     /* between the line and 0 */
    MARK_BOXES,    /* each from two points, its opposite corners */
    MARK_OUTLINES, /* the same, not filled */
    MARK_DOTS,
    MARK_RINGS,
    MARK_CELLS, /* a grid of shades between two corners */
} mark_t;

typedef struct {
    mark_t mark;
    ink_t ink;
    double width;       /* of a line */
    unsigned dash, gap; /* pixels; 0 for a solid line */
} style_t;

typedef struct {
    double x, y;
} point_t;

typedef struct {
    const char *name; /* ours, and never a user's: it goes into scripts as it is */
    style_t style;
    LIST_OF(point_t) points;
    uint8_t *cells; /* row by row, from the bottom */
    size_t columns, rows;
} series_t;

typedef enum { ANCHOR_START, ANCHOR_MIDDLE, ANCHOR_END } anchor_t;

/* How much of a text lies before its anchor. */
static inline double anchor_share(anchor_t anchor)
{
    return (double)anchor / 2;
}

typedef struct {
    ink_t ink;
    double size;
    anchor_t anchor;
    bool bold, upright; /* upright text reads from the bottom up */
} font_t;

typedef struct {
    point_t at; /* half way up the letters */
    font_t font;
    char *text;
} note_t;

typedef struct {
    double at;
    char *label;
} tick_t;

typedef struct {
    double low, high;
    bool logarithmic, grid;
    LIST_OF(tick_t) ticks;
} axis_t;

typedef struct {
    double left, top, width, height;
} frame_t;

typedef struct {
    frame_t frame;
    axis_t x, y;
    LIST_OF(series_t *) series; /* the last is on top */
    LIST_OF(note_t) notes;
} panel_t;

typedef struct {
    char *title;
    double height;
    LIST_OF(panel_t *) panels;
    panel_t page; /* over the others, and in pixels: the titles, the legend and the footnotes */
} chart_t;

typedef struct {
    const char *label;
    style_t style;
} legend_entry_t;

/* A chart is built from the top down, and each of these adds to its height. */
void chart_begin(chart_t *chart, const char *title, const char *subtitle);
void chart_legend(chart_t *chart, const legend_entry_t *entries, size_t count);
/* Names the axes of the panels, which lie between `top` and the present height. */
void chart_axis_titles(chart_t *chart, double top, const char *x, const char *y);
void chart_footnote(chart_t *chart, const char *format, ...) PRINTF_LIKE(2);
void chart_end(chart_t *chart);
void chart_free(chart_t *chart);

panel_t *chart_panel(chart_t *chart, frame_t frame);
series_t *panel_series(panel_t *panel, const char *name, style_t style);
void series_add(series_t *series, double x, double y);
void series_add_pair(series_t *series, point_t from, point_t to);

/* Text that is wider than `room` pixels loses its middle. */
void panel_note(panel_t *panel, point_t at, font_t font, double room, const char *text);

point_t panel_to_page(const panel_t *panel, point_t data);
point_t panel_from_page(const panel_t *panel, point_t pixels);

/* A generous guess, since the reader's fonts are not known. */
double chart_text_width(const char *text, font_t font);

/* Axes with round ticks, spaced for a length in pixels. */
axis_t axis_of_bytes(uint64_t most, double pixels);
axis_t axis_of_requests(uint64_t count, double pixels);
axis_t axis_of_percent(double low, double high);
axis_t axis_of_rates(double least, double most);
