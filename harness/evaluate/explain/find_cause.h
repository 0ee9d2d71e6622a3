/* Finds the cause of a fault. A replay is deterministic, so it can be run again with an experiment
 * (probe_t) that narrows the matter down. */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* Fails the result with the fault of a finished replay, blaming its cause where that can be found.
 * `at_length` allows the one search that may take seconds. */
void find_cause(const replay_t *replay, bool at_length, result_t *result);
