/* Makes the traces of a run suit its rules. */
#pragma once

#include "harness/evaluate/plan.h"

/* Every subject gets the same trace, so this makes it ask only what all their courses would.
 * *changed has the ALLOW_ bits of what it translated. It is an error if the trace cannot fit in
 * every subject's heap, or if no request is left. */
bool suite_fit(const subjects_t *subjects, trace_t *trace, unsigned *changed, text_t *error);

/* Adds the variants that a rubric grades on, and returns how many. The same rubric and traces
 * always give the same ones. */
size_t suite_add_variants(traces_t *traces, const rules_t *rules);

/* Folds a trace's requests into a fingerprint. */
uint64_t suite_fingerprint(uint64_t fingerprint, const trace_t *trace);

void suite_free(traces_t *traces);
