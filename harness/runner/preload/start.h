/* Starts the library's allocator, and ends the program if it breaks a rule. */
#pragma once

#include "harness/runner/runner.h"

/* Opens the heap, and calls the allocator's init. */
runner_t *preload_start(void);

/* Each writes a line on standard error; the second then aborts. */
void preload_complain(const char *what, const char *detail);
_Noreturn void preload_abort(const char *what, const char *detail);
