/* Turns a fault into a verdict and a message: what happened, where, and with the sums done. */
#ifndef MDRIVER_MESSAGE_H
#define MDRIVER_MESSAGE_H

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"

/* Fails the result with the fault of a finished replay. */
void explain(const replay_t *replay, result_t *result);

/* Ends the message of a failed result with the commands that look closer. */
void explain_next_step(const replay_t *replay, result_t *result);

#endif
