/* Makes the traces of a run suit its rules. */
#pragma once

#include "harness/evaluate/plan.h"

/* Besides the ALLOW_ bits of what was translated, suite_fit may report this. */
#define SUITE_SHRUNK (ALLOW_ALL + 1U)

/* Every subject gets the same trace, so this makes it ask only what all their courses would, and
 * says in *changed what that took. One that `is_ours` may be shrunk for a small heap, and one that
 * tests 64-bit sizes is scaled and marked as giant. It is an error if the trace cannot fit in
 * every subject's heap, or if no request is left. */
bool suite_fit(const subjects_t *subjects, trace_t *trace, bool is_ours, unsigned *changed,
               text_t *error);

/* Shrinks a trace that mdriver made, if the course has a largest request. False if nothing changed.
 */
bool suite_shrink(const rules_t *rules, trace_t *trace);

/* Adds the variants that a rubric grades on, and returns how many. The same rubric and traces
 * always give the same ones. */
size_t suite_add_variants(traces_t *traces, const rules_t *rules);

/* Folds a trace's requests into a fingerprint. */
uint64_t suite_fingerprint(uint64_t fingerprint, const trace_t *trace);

void suite_free(traces_t *traces);
