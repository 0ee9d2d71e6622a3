/* How full the heap was over the whole of a replay, and not only at its peak. */
#pragma once

#include "harness/evaluate/replay.h"

typedef struct {
    /* The geometric mean, over the requests, of (payload + 1) / (bytes held + 1) after each. */
    double mean_utilization;
    uint64_t late_payload; /* the peak payload since the heap last grew */
} occupancy_t;

/* For a checked pass with no fault. Linear. */
occupancy_t occupancy_of(const replay_t *replay);
