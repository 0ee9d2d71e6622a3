/* The keyed built-in, set up to place blocks as an observed design does. */
#pragma once

#include "harness/evaluate/advice/design.h"
#include "harness/evaluate/result.h"

/* Gives the heap that the design would need for each of the results' traces, or UNMEASURED. A trace
 * whose `wanted` is false is passed over. */
bool model_heaps(const design_t *design, const evaluation_t *evaluation, const bool *wanted,
                 double *heaps, text_t *error);

/* The built-in and its policies, as -m would take them, less the sizes. The caller frees it. */
char *model_name(const design_t *design);
