/* The heap explorer of a report. Each replay is kept both whole and in brief, and the page gets as
 * many traces whole as its size allows. */
#pragma once

#include "harness/output/chart/chart_data.h"
#include "harness/output/html/explorer_data.h"

typedef enum { EXTENT_BRIEF, EXTENT_WHOLE, EXTENTS } extent_t;

typedef struct {
    text_t members[EXTENTS];
    lifetimes_t own; /* the brief lifetimes of a replay that failed */
} addresses_t;

typedef struct {
    chart_data_t *data;
    lifetimes_t (*lifetimes)[EXTENTS]; /* by trace */
    addresses_t *addresses;            /* by result */
} explorer_t;

explorer_t explorer_new(chart_data_t *data);
void explorer_free(explorer_t *explorer);

/* For observer_t.checked, with the explorer as the context. It fills in the chart data too. */
void explorer_observe(const result_t *result, const replay_t *replay, void *context);

/* The controls, the data and the scripts. A button of the page with data-take="N" opens the failure
 * of result N. The page's style must hold explorer.css and svg_page_style. */
void explorer_write(const explorer_t *explorer, text_t *out);
