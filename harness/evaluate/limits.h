/* The time and the memory that rules allow a replay. */
#pragma once

#include "harness/evaluate/result.h"

#define SLOWEST_BYTES_PER_SECOND 100e6 /* for touching new memory */

limits_t limits_for(const rules_t *rules, const trace_t *trace);

/* For a submission that was not held to the rules of `mdriver grade`: adds a sentence for each of
 * them that it would break. */
void limits_find_breaches(const evaluation_t *evaluation, size_t index, strings_t *breaches);
