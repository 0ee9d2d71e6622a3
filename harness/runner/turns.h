/* Makes a trace's requests on the threads that the program made them on, in the recorded order. */
#pragma once

#include "harness/runner/runner.h"

/* Makes the requests from `first` up to `end`. */
typedef void turn_body_t(void *context, uint64_t first, uint64_t end);

/* Calls `body` for each turn of the job, one at a time. The caller is thread 0, and with no turns
 * it makes every request. Any other thread starts at its first turn, and ends after its last. */
void turns_take(runner_t *runner, turn_body_t *body, void *context);

/* For each thread, the index of its last turn. */
uint64_t *turns_find_last(runner_t *runner);
