/* Explains a failure that came of a heap with no more room. */
#pragma once

#include "harness/evaluate/replay.h"

/* Whether the heap had no room, as opposed to the allocator giving up for no such reason. */
bool shortage_is_cause(const replay_t *replay);

/* Adds what the heap had refused, if anything, and what it held then. */
void shortage_add_facts(failure_t *failure, const replay_t *replay);
