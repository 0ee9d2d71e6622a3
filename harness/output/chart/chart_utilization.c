/* The payload, its running peak, the perfect fit and the heap's size, against request number. A few
 * allocators on one trace share a panel; more than colours can tell apart get a panel each. */
#include "harness/output/chart/multiples.h"

#define MOST_OVERLAID (INK_COUNT - INK_LINE)

enum { PAYLOAD, PEAK, BOUND, HEAP };

static const legend_entry_t curves[] = {
    [PAYLOAD] = {"live payload", {MARK_AREA, .ink = INK_PAYLOAD_PALE}},
    [PEAK] = {"peak payload so far", {MARK_LINE, INK_PAYLOAD, .width = 1.5}},
    [BOUND] = {"perfect fit: tags and padding, but no holes", {MARK_LINE, INK_TEXT, 1.2, 2, 3}},
    [HEAP] = {"heap size", {MARK_LINE, INK_LINE, .width = 2}},
};

static void draw_payload(panel_t *panel, const heap_samples_t *sampled)
{
    multiples_curve(panel, "payload", curves[PAYLOAD].style, sampled, offsetof(sample_t, payload));
    multiples_curve(panel, "peak", curves[PEAK].style, sampled, offsetof(sample_t, peak));
}

static void draw_bound(panel_t *panel, const heap_samples_t *sampled)
{
    multiples_curve(panel, "perfect_fit", curves[BOUND].style, sampled, offsetof(sample_t, bound));
}

static void draw_heap(panel_t *panel, const tile_t *tile, style_t style)
{
    multiples_curve(panel, "heap", style, tile->sampled, offsetof(sample_t, held));
    multiples_mark_failure(panel, tile);
}

/* The dashes tell lines apart without colour, and let one show through another. */
static style_t heap_style(size_t index)
{
    static const unsigned dashes[MOST_OVERLAID][2] = {{0, 0},  {12, 4}, {6, 4},
                                                      {18, 7}, {3, 3},  {8, 9}};
    return (style_t){MARK_LINE, (ink_t)(INK_LINE + index), 2, dashes[index][0], dashes[index][1]};
}

/* Of those that got furthest, the one with the lowest perfect fit. */
static const tile_t *reference_tile(const tile_t *tiles, size_t count, bool *bounds_differ)
{
    const tile_t *best = tiles;
    for (size_t i = 1; i < count; i++) {
        const sample_t *a = &tiles[i].sampled->last, *b = &best->sampled->last;
        *bounds_differ |= a->bound != b->bound;
        if (a->done > b->done || (a->done == b->done && a->bound < b->bound))
            best = &tiles[i];
    }
    return best;
}

/* In the order of the lines' ends, from the top. */
static void add_heap_legend(const tile_t *tiles, size_t count, chart_t *chart)
{
    legend_entry_t entries[MOST_OVERLAID];
    strings_t labels = {0};
    for (size_t i = 0; i < count; i++) {
        size_t rank = 0;
        for (size_t j = 0; j < count; j++) {
            uint64_t a = tiles[j].sampled->last.held, b = tiles[i].sampled->last.held;
            rank += a > b || (a == b && j < i);
        }
        char *label = text_format("%s: %s", tiles[i].result->subject->name,
                                  multiples_outcome(tiles[i].result).text);
        LIST_PUSH(labels, label);
        entries[rank] = (legend_entry_t){label, heap_style(i)};
    }
    chart->height -= 8;
    chart_legend(chart, entries, count);
    strings_free(&labels);
}

static void draw_overlaid(const tile_t *tiles, size_t count, chart_t *chart)
{
    bool bounds_differ = false;
    const tile_t *reference = reference_tile(tiles, count, &bounds_differ);
    chart_legend(chart, curves, HEAP);
    add_heap_legend(tiles, count, chart);
    frame_t space = {CHART_MARGIN + 14, chart->height + 4, CHART_WIDTH - 2 * CHART_MARGIN - 18,
                     410};
    panel_t *panel = multiples_panel(chart, reference, space);
    draw_payload(panel, reference->sampled);
    for (size_t i = 0; i < count; i++)
        draw_heap(panel, &tiles[i], heap_style(i));
    draw_bound(panel, reference->sampled);
    chart->height = space.top + space.height;
    chart_axis_titles(chart, space.top, "request number", "bytes");
    chart_footnote(chart, "An allocator's line is the size of its heap. Beside its name: the peak "
                          "utilization, and the heap's largest size.");
    if (bounds_differ)
        chart_footnote(chart, "The perfect fit is the lowest among them, that of %s.",
                       reference->result->subject->name);
}

static void draw_apart(multiples_t *multiples, chart_t *chart)
{
    chart_legend(chart, curves, COUNT_OF(curves));
    multiples_lay_out(multiples, chart, "bytes");
    for (size_t i = 0; i < multiples->tiles.count; i++) {
        const tile_t *tile = &multiples->tiles.items[i];
        draw_payload(tile->panel, tile->sampled);
        draw_heap(tile->panel, tile, curves[HEAP].style);
        draw_bound(tile->panel, tile->sampled);
    }
}

bool chart_utilization(const chart_data_t *data, size_t trace, chart_t *chart, text_t *why_not)
{
    multiples_t multiples;
    if (!multiples_choose(&multiples, data, trace, why_not))
        return false;
    chart_data_begin(data, trace, "Heap size against live payload", chart);
    if (multiples.many_traces || multiples.any_own_scale || multiples.tiles.count > MOST_OVERLAID)
        draw_apart(&multiples, chart);
    else
        draw_overlaid(multiples.tiles.items, multiples.tiles.count, chart);
    multiples_end(&multiples, chart);
    return true;
}
