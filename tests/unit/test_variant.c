/* A variant has other sizes, and the same structure. */
#include "harness/trace/variant.h"
#include "tests/unit/traces.h"

TEST(a_variant_keeps_the_requests_and_the_order_of_sizes)
{
    trace_t trace =
        trace_from("a 0 112\na 1 128\na 2 112\nr 0 113\nr 1 100\nw 2 112\na 3 0\nf 0\n");
    size_t smaller = 0, larger = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        test_case("seed %u", (unsigned)seed);
        trace_t variant = variant_of(&trace, seed, GIB), again = variant_of(&trace, seed, GIB);
        const request_t *now = variant.requests.items;
        CHECK_EQUAL(variant.requests.count, trace.requests.count);
        for (size_t i = 0; i < trace.requests.count; i++) {
            CHECK_EQUAL(now[i].kind, trace.requests.items[i].kind);
            CHECK_EQUAL(now[i].slot, trace.requests.items[i].slot);
            CHECK_EQUAL(now[i].size, again.requests.items[i].size);
        }
        CHECK(now[0].size != 112 && now[0].size == now[2].size && now[0].size < now[1].size);
        CHECK(now[3].size > now[0].size && now[4].size < now[1].size);
        CHECK_EQUAL(now[5].size, now[2].size);
        CHECK_EQUAL(now[6].size, 0);
        CHECK_EQUAL(variant.peak_payload, now[3].size + now[1].size + now[2].size);
        smaller += now[0].size < 112;
        larger += now[0].size > 112;
        trace_free(&again);
        trace_free(&variant);
    }
    CHECK(smaller > 50 && larger > 50);
    trace_free(&trace);
}

TEST(a_variant_of_a_trace_that_fills_the_heap_is_smaller)
{
    trace_t trace = trace_from("a 0 1000000\n");
    for (uint64_t seed = 0; seed < 50; seed++) {
        trace_t variant = variant_of(&trace, seed, 2 * MIB);
        CHECK(variant.peak_payload < trace.peak_payload);
        trace_free(&variant);
    }
    trace_free(&trace);
}
