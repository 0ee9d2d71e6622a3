/* A checked pass of a submission with the checker outside its process; see runner/split.h. */
#pragma once

#include "harness/evaluate/replay.h"

/* In place of replay_run, and with the same outcome unless the program interferes with its own
 * checks. */
bool split_replay_run(replay_t *replay, text_t *error);
