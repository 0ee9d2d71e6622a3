/* A chart as a gnuplot script that holds its own data, and running one. */
#pragma once

#include "harness/output/chart/chart.h"

typedef enum { TERMINAL_PDF, TERMINAL_PNG } terminal_t;

/* The script draws to the file `output`, or to standard output if that is NULL. */
void gnuplot_write(const chart_t *chart, terminal_t terminal, const char *output, text_t *out);

/* A string in double quotes, in which gnuplot finds nothing to run or substitute. */
void gnuplot_quote(text_t *out, const char *string);

/* Appends what gnuplot writes for the script to `picture`. An empty script tells whether there is
 * a gnuplot to run. */
bool gnuplot_run(const text_t *script, text_t *picture, text_t *error);
