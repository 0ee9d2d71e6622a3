/* What the user is told after a recording. */
#pragma once

#include "harness/trace/recorder/supervise.h"

/* Describes the program's end and each file, and adds to `error` whatever was lost, or that
 * nothing was recorded. If there is then no error, `out` ends with the next command to run. */
void summary_write(const run_t *run, const recording_t *recording, text_t *out, text_t *error);
