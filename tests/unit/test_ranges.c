#include "harness/base/rng.h"
#include "harness/runner/ranges.h"
#include "tests/unit/test.h"

TEST(a_set_of_ranges_agrees_with_an_array_of_bytes)
{
    enum { BYTES = 200, STEPS = 3000 };
    ranges_t ranges;
    bool model[BYTES] = {0};
    rng_t rng = {1};
    CHECK(ranges_open(&ranges, BYTES));
    for (unsigned step = 0; step < STEPS; step++) {
        uint64_t start = rng_below(&rng, BYTES - 20), set = 0, runs = 0;
        range_t range = {start, start + rng_below(&rng, 20)};
        bool adds = rng_percent(&rng, 50);
        for (uint64_t i = range.start; i < range.end; i++) {
            set += model[i];
            model[i] = adds;
        }
        CHECK_EQUAL(ranges_overlap(&ranges, range), set > 0);
        CHECK_EQUAL(ranges_cover(&ranges, range), set == range.end - range.start);
        (adds ? ranges_add : ranges_remove)(&ranges, range);
        for (size_t i = 0; i < BYTES; i++)
            runs += model[i] && (i == 0 || !model[i - 1]);
        CHECK_EQUAL(ranges.count, runs);
    }
    ranges_close(&ranges);
}
