/* Seeded random numbers. Integer arithmetic only, so a seed means the same on every machine. */
#pragma once

#include "harness/base/base.h"

typedef struct {
    uint64_t state; /* any value will do as a seed */
} rng_t;

static inline uint64_t rng_next(rng_t *rng)
{
    rng->state += 0x9e3779b97f4a7c15;
    return mix64(rng->state);
}

/* From 0 to bound - 1; 0 if bound is. */
static inline uint64_t rng_below(rng_t *rng, uint64_t bound)
{
    return bound ? rng_next(rng) % bound : 0;
}

/* From low to high, both included. */
static inline uint64_t rng_between(rng_t *rng, uint64_t low, uint64_t high)
{
    return low + rng_below(rng, high - low + 1);
}

static inline bool rng_percent(rng_t *rng, uint64_t percent)
{
    return rng_below(rng, 100) < percent;
}

/* A power law from low (at least 1) to high: of the values that reach one doubling, `percent`
 * reach the next. 50 is a Pareto distribution of index 1; more makes the tail heavier. */
static inline uint64_t rng_heavy_tail(rng_t *rng, uint64_t low, uint64_t high, uint64_t percent)
{
    while (low * 2 <= high && rng_percent(rng, percent))
        low *= 2;
    return rng_between(rng, low, min_u64(low * 2 - 1, high));
}
