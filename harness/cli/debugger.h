/* --gdb: stops a submission in the debugger at the request that fails. */
#pragma once

#include "harness/cli/inputs.h"

/* Explains the first failure of the one submission among the inputs, and opens gdb at the call for
 * its request; with no failure, at the first request. Returns the exit status. */
int debugger_run(const inputs_t *inputs, text_t *error);
