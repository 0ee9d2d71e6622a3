/* The statistics of a trace, written out. */
#pragma once

#include "harness/output/page.h"
#include "harness/output/value.h"
#include "harness/trace/stats.h"

/* Adds an object to an array. */
void trace_facts_row(const stats_t *stats, value_t *rows);

/* One trace with its histograms, or several with a line each. */
void trace_facts_page(const stats_t *stats, page_t *page);
void trace_facts_overview(const stats_t *stats, size_t count, page_t *page);
