/* Follows the live payload and the bytes held from one request to the next. */
#include "harness/evaluate/occupancy.h"

#include "harness/trace/cursor.h"

#include <math.h>

/* A logarithm for each request would be slow, so they are taken of products. No ratio is under
 * 2^-45, and so these cannot underflow. */
#define SMALLEST_PRODUCT 1e-250

occupancy_t occupancy_of(const replay_t *replay)
{
    const placements_t *placements = &replay->placements;
    trace_cursor_t cursor = cursor_open(replay->trace);
    occupancy_t found = {0};
    holding_t holding = {0};
    double logs = 0, product = 1;
    for (uint64_t grown = 0, held = 0, peak = 0; cursor_step(&cursor, replay->requests_done);) {
        if (replay->job.holes)
            held = holding_after(&holding, placements, cursor.done);
        else if (grown < placements->growth_count &&
                 placements->growths[grown].placement < cursor.placed)
            held = min_u64(placements->growths[grown++].heap_size, replay->heap_size);
        if (held > peak || cursor.payload > found.late_payload)
            found.late_payload = cursor.payload;
        peak = max_u64(peak, held);
        product *= (double)(int64_t)(cursor.payload + 1) / (double)(int64_t)(held + 1);
        if (product < SMALLEST_PRODUCT) {
            logs += log(product);
            product = 1;
        }
    }
    found.mean_utilization = exp((logs + log(product)) / (double)cursor.done);
    cursor_close(&cursor);
    return found;
}
