/* The parts of a trace file, for writers that trace_write does not serve. */
#pragma once

#include "harness/trace/builder.h"

typedef struct {
    dialect_t dialect;
    weight_t weight;
    uint64_t ids, requests, peak_payload;
} header_t;

void trace_write_header(const header_t *header, FILE *file);
void trace_write_statement(const statement_t *statement, FILE *file);

/* trace_write, under the header of any dialect. */
void trace_write_as(const trace_t *trace, dialect_t dialect, FILE *file);
