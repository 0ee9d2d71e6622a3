/* The page that `mdriver report` writes. */
#pragma once

#include "harness/output/html/explorer.h"
#include "harness/output/report.h"

/* The explorer has watched the report's evaluation, which was made with STAGE_BREAKDOWN. */
bool comparison_write(const report_t *report, const explorer_t *explorer, text_t *out,
                      text_t *error);
