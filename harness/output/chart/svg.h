/* A chart as SVG, which stands alone as a file and can also go inside an HTML page. */
#pragma once

#include "harness/output/chart/chart.h"

void svg_write(const chart_t *chart, text_t *out);

/* CSS for a page that holds charts: their dark colours, and each ink as var(--ink-NAME). */
void svg_page_style(text_t *out);
