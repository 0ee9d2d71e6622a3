/* Turns a fault into a failure: what happened, where, and with the sums done. */
#pragma once

#include "harness/evaluate/replay.h"

/* The failure of a finished replay. Finding its source lines takes another program. */
failure_t message_of(const replay_t *replay, bool with_source);

/* The warning for an allocator that passed, though this replay of it on a dirty heap failed. */
failure_t message_of_needing_zeros(const replay_t *dirty);

/* Adds the commands that look closer. */
void message_add_next_steps(const replay_t *replay, failure_t *failure);
