#include "harness/trace/resize.h"
#include "tests/unit/traces.h"

TEST(a_trace_is_shrunk_only_as_far_as_it_must_be)
{
    trace_t trace = trace_from("a 0 10\na 1 9000\nw 1 9000\na 2 7000\nf 1\n");
    CHECK(!resize_to_fit(&trace, 10000, 20000));
    CHECK(resize_to_fit(&trace, 4096, 3000));
    CHECK(trace.peak_payload <= 3000 && trace.peak_payload > 1000);
    CHECK_EQUAL(trace.requests.items[0].size, 10);
    CHECK(trace.requests.items[2].size <= trace.requests.items[1].size);
    trace_free(&trace);
}

TEST(a_giant_trace_keeps_its_order_and_its_largest_size_far_above_32_bits)
{
    trace_t trace = trace_from("a 0 24\na 1 900000000000000000\na 2 500000000000000000\n");
    const request_t *requests = trace.requests.items;
    CHECK(resize_giant(&trace, 4096 * GIB));
    CHECK(trace.peak_payload <= 4096 * GIB && requests[1].size > 256 * GIB);
    CHECK(requests[0].size == 24 && requests[2].size < requests[1].size);
    trace_free(&trace);
}
