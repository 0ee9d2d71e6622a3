/* Rewrites a compiler's assembly so that it counts the instructions that it executes. No hardware
 * counter is needed, and no attribute or pragma in the C can turn it off. */
#pragma once

#include "harness/base/text.h"
#include "harness/subject/build/line_map.h"

/* False, with the cause, if the assembly holds code that cannot be counted. With a `map`, the code
 * also counts how often each of its straight runs is executed, and the map gets their lines. */
bool instrument(const char *assembly, line_map_t *map, text_t *out, text_t *cause);

/* What a call of this function outside the allocator is charged, if it takes about constant time;
 * otherwise 0. */
unsigned instrument_flat_charge(const char *function);
