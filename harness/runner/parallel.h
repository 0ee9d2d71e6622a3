/* Timed passes in which a trace's threads run freely. A thread waits only for a block that another
 * must first allocate. The stores of w and p are left out, since they could follow a free. */
#pragma once

#include "harness/runner/runner.h"

/* Shares the requests out and starts the threads, which then wait for each pass. */
void parallel_open(runner_t *runner);

/* A server_t, except that the addresses reach the log only with parallel_write_log, so that the
 * threads share no memory of the harness's while the clock runs. */
void parallel_serve(const runner_t *runner, uint64_t *log);
void parallel_write_log(const runner_t *runner);

/* In a signal handler: makes the channel name the request that this thread is at, if any, and
 * logs the addresses so far. */
void parallel_blame(const runner_t *runner);
