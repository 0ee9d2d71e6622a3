/* Gives every run of a tryout the same standard input. */
#pragma once

#include "harness/evaluate/try/launcher.h"

/* Copies mdriver's standard input to the launcher's file, unless it is a terminal or another
 * device. A pipe may be slow, or never end. Then the program is run once to see how much of it is
 * needed, for at most `timeout` seconds if that is not 0. */
bool stdin_copy(launcher_t *launcher, double timeout, text_t *error);
