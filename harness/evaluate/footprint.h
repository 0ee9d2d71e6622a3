/* The parent's side of the peak resident figure: when a checked pass measures it, and the result.
 */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* Makes a prepared replay measure it, if the evaluation has a peer or wants every figure. Grading
 * never does: it limits memory, and no grade depends on this. */
void footprint_ask(const evaluation_t *evaluation, replay_t *replay);

/* Whether the replay touches more of its payloads than a pass that measures nothing would. */
bool footprint_touches_more(const replay_t *replay);

/* In bytes, from a replay that passed; or UNMEASURED. */
double footprint_of(const replay_t *replay);
