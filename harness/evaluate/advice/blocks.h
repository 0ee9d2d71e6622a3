/* Infers an allocator's blocks from its placements, for one that cannot walk them. */
#pragma once

#include "harness/evaluate/breakdown.h"

/* Takes three or four short replays. */
block_rule_t blocks_find_rule(const subject_t *subject);

/* Gives a moment the blocks that a walker would report. Free blocks that touch are taken for one.
 */
void blocks_infer(moment_t *moment, const replay_t *replay, uint64_t requests);
