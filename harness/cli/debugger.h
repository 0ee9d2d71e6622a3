/* --gdb */
#ifndef MDRIVER_DEBUGGER_H
#define MDRIVER_DEBUGGER_H

#include "harness/cli/inputs.h"

/* Explains the first failure of the one submission among the inputs, and opens gdb at the call for
 * its request; with no failure, at the first request. Returns the exit status. */
int debugger_run(const inputs_t *inputs, text_t *error);

#endif
