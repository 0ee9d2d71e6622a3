/* An evaluation, written out. Each format is one small module that reads the results. */
#ifndef MDRIVER_REPORT_H
#define MDRIVER_REPORT_H

#include "harness/replay/replay.h"
#include "harness/replay/result.h"
#include "harness/report/page.h"
#include "harness/report/value.h"

typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_MARKDOWN } format_t;

typedef struct {
    const evaluation_t *evaluation;
    const replay_settings_t *settings;
    unsigned verbosity; /* 1: a table for each allocator; 2: with every figure */
} report_t;

/* The JSON document. *rows is its array of results, which is the CSV. */
value_t *report_document(const report_t *report, value_t **rows);

/* The tables, and after them the failures. */
void report_tables(const report_t *report, page_t *page);
void report_failures(const report_t *report, page_t *page);

/* The machine that the figures come from. */
void report_machine(value_t *object);

#endif
