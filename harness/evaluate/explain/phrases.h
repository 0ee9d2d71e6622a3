/* The phrases that explanations are made of: calls, addresses and blocks of a finished replay. */
#pragma once

#include "harness/base/units.h"
#include "harness/evaluate/replay.h"

/* heap+0x1a40, heap-0x8, NULL, or the bare address if it is nowhere near the heap. */
label_t phrase_address(const replay_t *replay, uint64_t address);

/* id 31 */
label_t phrase_id(const replay_t *replay, uint64_t request);

/* What the child was doing: malloc(64), free(heap+0x40), init, the heap checker. */
void phrase_activity(text_t *out, const replay_t *replay);

/* "mm_free of id 3 at line 12", of a submission. */
void phrase_request(text_t *out, const replay_t *replay, uint64_t request);

/* "the global rover", or "the word at heap+0x40". */
void phrase_word(text_t *out, const replay_t *replay, uint64_t address);

/* Where an address lies: "24 bytes past the break", "byte 8 of id 31". */
void phrase_place(text_t *out, const replay_t *replay, uint64_t address);

/* How many bytes from an address on were the allocator's when it failed, without a break. */
uint64_t phrase_held_from(const replay_t *replay, uint64_t address);

/* A line of detail: "live  id 31  heap+0x1a70..0x1b00  144 bytes  allocated at line 120". */
void phrase_block(failure_t *failure, const replay_t *replay, const char *role,
                  const span_t *block);

/* The block that the failing request frees or reallocates, or NULL. */
const span_t *phrase_operand(const replay_t *replay);

/* Whether the fault belongs to a request, and so to a line of the trace. */
static inline bool fault_has_request(const fault_t *fault)
{
    return fault->phase >= PHASE_CALL;
}
