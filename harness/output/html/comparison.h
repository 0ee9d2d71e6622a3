/* The page that `mdriver report` writes. */
#ifndef MDRIVER_COMPARISON_H
#define MDRIVER_COMPARISON_H

#include "harness/output/html/explorer.h"
#include "harness/output/report.h"

/* The explorer has watched the report's evaluation, which was made with settings.breakdown. */
void comparison_write(const report_t *report, const explorer_t *explorer, text_t *out);

/* Its tables alone. */
void comparison_tables(const report_t *report, text_t *out);

#endif
