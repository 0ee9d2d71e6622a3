/* What the user is told after a recording. */
#pragma once

#include "harness/trace/recorder/supervise.h"

/* Describes the program's end and each file, and adds to `error` whatever was lost, or that
 * nothing was recorded. If there is then no error, `out` ends with the next command to run. */
/* `allocators` is the list for -m in the commands that it suggests. */
void summary_write(const run_t *run, const recording_t *recording, const char *allocators,
                   text_t *out, text_t *error);
