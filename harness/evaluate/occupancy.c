/* Follows the live payload and the bytes held from one request to the next. */
#include "harness/evaluate/occupancy.h"

#include "harness/trace/cursor.h"

#include <math.h>

/* No ratio is under 2^-45, so a product above this cannot underflow in one step. */
#define SMALLEST_PRODUCT 1e-250

/* The product of the ratios, which is fraction * 2^exponent. */
typedef struct {
    double fraction, exponent;
} product_t;

static void normalize(product_t *product)
{
    int exponent;
    product->fraction = frexp(product->fraction, &exponent);
    product->exponent += exponent;
}

/* Utah's driver takes the root of the power of two, and leaves the fraction as it is. */
static double root_of(product_t product, double count, const rubric_t *rubric)
{
    normalize(&product);
    bool as_utah = rubric && rubric->mean_utilization_as == MEAN_UTILIZATION_UTAH;
    return pow(product.fraction, as_utah ? 1 : 1 / count) * exp2(product.exponent / count);
}

occupancy_t occupancy_of(const replay_t *replay)
{
    const placements_t *placements = &replay->placements;
    trace_cursor_t cursor = cursor_open(replay->trace);
    occupancy_t found = {0};
    holding_t holding = {0};
    product_t product = {1, 0};
    for (uint64_t grown = 0, held = 0, peak = 0; cursor_step(&cursor, replay->requests_done);) {
        if (replay->job.holes)
            held = holding_after(&holding, placements, cursor.done);
        else if (grown < placements->growth_count &&
                 placements->growths[grown].placement < cursor.placed)
            held = min_u64(placements->growths[grown++].heap_size, replay->heap_size);
        if (held > peak || cursor.payload > found.late_payload)
            found.late_payload = cursor.payload;
        peak = max_u64(peak, held);
        product.fraction *= (double)(int64_t)(cursor.payload + 1) / (double)(int64_t)(held + 1);
        if (product.fraction < SMALLEST_PRODUCT)
            normalize(&product);
    }
    found.mean_utilization = root_of(product, (double)cursor.done, replay->subject->rules.rubric);
    cursor_close(&cursor);
    return found;
}
