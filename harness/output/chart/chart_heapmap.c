/* The heap map, a chart of address against time. Each block is a rectangle over its lifetime; where
 * there are more than a file should hold, each cell of a grid is shaded by how much of it is
 * live. */
#include "harness/output/chart/multiples.h"

#include <inttypes.h>
#include <stdlib.h>

/* Up to this many, blocks are large enough to outline and to label. */
#define MOST_OUTLINED 300

/* What each takes in an SVG at the most. */
#define BOX_BYTES 27
#define CELL_BYTES 6

static const legend_entry_t live = {"live payload", {MARK_BOXES, .ink = INK_PAYLOAD}};
static const legend_entry_t rest = {"the rest of the heap: free space, tags and padding",
                                    {MARK_AREA, .ink = INK_FREE}};

/* Between two samples the heap is drawn at the later size, so that it lies under every block. */
static void draw_heap(const tile_t *tile)
{
    series_t *heap = panel_series(tile->panel, "heap", rest.style);
    const sample_t *samples = tile->sampled->samples.items;
    for (size_t i = 1; i < tile->sampled->samples.count; i++)
        series_add_pair(heap, (point_t){(double)samples[i - 1].done + 1, (double)samples[i].heap},
                        (point_t){(double)samples[i].done + 1, (double)samples[i].heap});
}

static void label_block(panel_t *panel, point_t from, point_t to, uint64_t id)
{
    const font_t font = {INK_PAPER, CHART_TICK_FONT, .anchor = ANCHOR_MIDDLE};
    point_t a = panel_to_page(panel, from), b = panel_to_page(panel, to);
    label_t label = units_label("id %" PRIu64, id);
    if (a.y - b.y >= font.size + 1 && b.x - a.x >= chart_text_width(label.text, font) + 2)
        panel_note(panel, (point_t){(from.x + to.x) / 2, (from.y + to.y) / 2}, font, b.x - a.x,
                   label.text);
}

/* Whether a box has any area once its edges are rounded; the others cost an SVG nothing. */
static bool is_visible(point_t a, point_t b)
{
    return lround(a.x * CHART_FINE) != lround(b.x * CHART_FINE) &&
           lround(a.y * CHART_FINE) != lround(b.y * CHART_FINE);
}

/* False, with nothing drawn, if more than `most` would show. */
static bool draw_blocks(const tile_t *tile, size_t most)
{
    const trace_t *trace = tile->result->trace;
    lives_t lives = timeline_lives(trace, &(window_t){.to = tile->sampled->last.done}, 1, false);
    series_t *blocks = panel_series(tile->panel, "blocks", live.style);
    series_t *outlines =
        panel_series(tile->panel, "outlines", (style_t){MARK_OUTLINES, INK_PAPER, .width = 0.6});
    size_t visible = 0;
    for (size_t i = 0; i < lives.count && visible <= most; i++) {
        const life_t *life = &lives.items[i];
        uint64_t offset = tile->sampled->offsets[life->placement];
        point_t from = {life->birth, (double)offset}, a = panel_to_page(tile->panel, from);
        point_t to = {life->death, (double)(offset + life->size)};
        point_t b = panel_to_page(tile->panel, to);
        if (life->size == 0)
            continue;
        series_add_pair(blocks, from, to);
        visible += is_visible(a, b);
        if (lives.count <= min_u64(MOST_OUTLINED, most) && a.y - b.y >= 2) {
            series_add_pair(outlines, from, to);
            label_block(tile->panel, from, to, trace->ids.items[life->placement]);
        }
    }
    free(lives.items);
    if (visible > most)
        blocks->points.count = 0;
    return visible <= most;
}

static uint8_t shade_of(const uint8_t *bins, size_t from, size_t to)
{
    size_t sum = 0, full = max_u64(to - from, 1) * BIN_FULL;
    for (size_t bin = from; bin < to; bin++)
        sum += bins[bin];
    return (uint8_t)((sum * CHART_SHADES + full / 2) / full);
}

/* They are shaded by how much is live, or else by how much the allocator holds. */
static void draw_cells(const tile_t *tile, size_t most_cells, bool of_live)
{
    const heap_samples_t *sampled = tile->sampled;
    if (sampled->slices.count == 0)
        return;
    point_t from = {1, 0};
    point_t to = {(double)sampled->last.done + 1,
                  (double)(sampled->bin_count << sampled->bin_log2)};
    point_t a = panel_to_page(tile->panel, from), b = panel_to_page(tile->panel, to);
    /* Blocks last, so a cell may be two pixels long. */
    double columns = fmin((double)sampled->slices.count, (b.x - a.x) / 2);
    double rows = fmin((double)sampled->bin_count, a.y - b.y);
    double shrink = fmin(sqrt((double)most_cells / (columns * rows)), 1);

    series_t *grid = panel_series(tile->panel, of_live ? "shades" : "held",
                                  (style_t){MARK_CELLS, .ink = of_live ? INK_PAYLOAD : INK_FREE});
    series_add_pair(grid, from, to);
    grid->columns = (size_t)fmax(columns * shrink, 1);
    grid->rows = (size_t)fmax(rows * shrink, 1);
    grid->cells = memory_new(grid->columns, grid->rows);
    for (size_t column = 0; column < grid->columns; column++) {
        const slice_t *slice = heap_samples_fullest(sampled, column, grid->columns);
        const uint8_t *bins = of_live ? slice->bins : slice->held;
        for (size_t row = 0; row < grid->rows; row++)
            grid->cells[row * grid->columns + column] =
                shade_of(bins, sampled->bin_count * row / grid->rows,
                         sampled->bin_count * (row + 1) / grid->rows);
    }
}

bool chart_heapmap(const chart_data_t *data, size_t trace, chart_t *chart, text_t *why_not)
{
    multiples_t multiples;
    if (!multiples_choose(&multiples, data, trace, why_not))
        return false;
    chart_data_begin(data, trace, "Where the blocks are", chart);
    chart_legend(chart, (legend_entry_t[]){live, rest}, 2);
    multiples_lay_out(&multiples, chart, "address, from the start of the heap");
    bool shaded = false, any_holes = false;
    size_t room = data->heapmap_bytes / multiples.tiles.count;
    for (size_t i = 0; i < multiples.tiles.count; i++) {
        const tile_t *tile = &multiples.tiles.items[i];
        bool has_holes = tile->sampled->slices.count > 0 && tile->sampled->slices.items->held;
        any_holes = any_holes || has_holes;
        if (has_holes)
            draw_cells(tile, room / CELL_BYTES / 2, false);
        else
            draw_heap(tile);
        if (!tile->sampled->offsets || !draw_blocks(tile, room / BOX_BYTES)) {
            draw_cells(tile, room / CELL_BYTES, true);
            shaded = true;
        }
        multiples_mark_failure(tile->panel, tile);
    }
    if (shaded)
        chart_footnote(chart, "Too many blocks to draw one by one: a cell is shaded by how much of "
                              "it is live at the fullest moment of its column.");
    if (any_holes)
        chart_footnote(chart,
                       "What is blank is not the allocator's: it was given back, or never given.");
    multiples_end(&multiples, chart);
    return true;
}
