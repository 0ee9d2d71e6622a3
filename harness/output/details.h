/* What follows the main tables. Each part is left out if the results have nothing for it. */
#pragma once

#include "harness/base/units.h"
#include "harness/output/report.h"

/* The results from `first`, each with its allocator's name or else its trace's. */
void details_breakdowns(const evaluation_t *evaluation, page_t *page, size_t first, size_t count);
void details_threads(const evaluation_t *evaluation, page_t *page);
void details_resident(const report_t *report, page_t *page);
void details_latencies(const report_t *report, page_t *page);
void details_collections(const evaluation_t *evaluation, page_t *page);

/* For the main tables too. A trace goes by its file's name, if that tells it from the others. */
const char *details_trace_label(const evaluation_t *evaluation, size_t trace);
label_t details_percent(double fraction);

#define DETAILS_INFERRED                                                                           \
    "A submission's tags, padding and free space are inferred from its placements."
