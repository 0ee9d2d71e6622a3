/* A grid of small panels, one for each replay, that show bytes against requests. */
#pragma once

#include "harness/base/units.h"
#include "harness/output/chart/chart_data.h"

#include <stddef.h>

typedef struct {
    const result_t *result;
    const heap_samples_t *sampled;
    uint64_t scale; /* the bytes that its axis must reach */
    bool own_scale; /* it is not that of the trace's other panels */
    panel_t *panel;
} tile_t;

typedef struct {
    const chart_data_t *data;
    bool many_traces, any_own_scale;
    LIST_OF(tile_t) tiles; /* trace by trace */
    text_t left_out;
} multiples_t;

/* Finds the replays that have a heap to draw, and their scales. */
bool multiples_choose(multiples_t *multiples, const chart_data_t *data, size_t trace,
                      text_t *why_not);

/* Gives each tile its panel, with axes and titles. */
void multiples_lay_out(multiples_t *multiples, chart_t *chart, const char *y_title);

/* Ends the chart, and frees the tiles. */
void multiples_end(multiples_t *multiples, chart_t *chart);

/* A panel for a tile's trace and scale, in a space that has room for the ticks' labels too. */
panel_t *multiples_panel(chart_t *chart, const tile_t *tile, frame_t space);

/* Draws one field of the samples, given as offsetof(sample_t, FIELD). */
void multiples_curve(panel_t *panel, const char *name, style_t style, const heap_samples_t *sampled,
                     size_t field);

/* Marks the request at which a replay failed, if it did. */
void multiples_mark_failure(panel_t *panel, const tile_t *tile);

/* "78.4% of 1.20 MiB" or "crash at line 17". */
label_t multiples_outcome(const result_t *result);
