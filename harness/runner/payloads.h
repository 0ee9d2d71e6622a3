/* What the payloads of a checked pass must hold: each its own pattern, and under a collector, the
 * pointers that the program has stored over it. Wrong bytes end the pass with a fault. */
#pragma once

#include "harness/runner/pointer_table.h"
#include "harness/runner/runner.h"

typedef struct {
    runner_t *runner;
    uint64_t *seeds;    /* by slot */
    word_list_t *lists; /* by slot; NULL if no pointer is ever stored */
    pointer_table_t pointers;
} payloads_t;

payloads_t payloads_new(runner_t *runner);

/* Checks what a new block holds, and gives it its pattern. `old` is what realloc replaced. */
void payloads_adopt(payloads_t *payloads, const request_t *request, const span_t *old);

/* Verifies the block in a slot, from offset `from` to `to` or to its end. */
void payloads_verify(payloads_t *payloads, uint32_t slot, uint64_t from, uint64_t to);

/* Serves a `w` or a `p`. */
void payloads_use(payloads_t *payloads, const request_t *request);

/* For a block that goes to another slot. */
void payloads_move(payloads_t *payloads, uint32_t from, uint32_t to);
