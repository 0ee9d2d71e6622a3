/* A cursor knows the live blocks after each request, and trace_peak weighs them. */
#include "harness/trace/cursor.h"
#include "tests/unit/traces.h"

TEST(a_cursor_follows_a_block_through_realloc_to_its_free)
{
    trace_t trace = trace_from("a 0 10\na 1 5\nr 0 30\nw 0 4\nf -1\nf 0\n");
    trace_cursor_t cursor = cursor_open(&trace);
    CHECK(!cursor_step(&cursor, 0));
    while (cursor_step(&cursor, 3))
        continue;
    CHECK(cursor.done == 3 && cursor.placed == 3 && cursor.payload == 35);
    CHECK(cursor.ended.size == 10 && cursor.ended.birth == 1);
    CHECK(cursor_step(&cursor, 6) && cursor.ended.birth == 0); /* a write ends nothing */
    CHECK(cursor_step(&cursor, 6) && cursor.ended.birth == 0); /* nor does free(NULL) */
    CHECK(cursor_step(&cursor, 6) && cursor.payload == 5);
    CHECK(cursor.ended.birth == 3 && cursor.ended.first_birth == 1 && cursor.ended.placement == 2);
    CHECK(!cursor_step(&cursor, 6));
    cursor_close(&cursor);
    trace_free(&trace);
}

static uint64_t with_header(uint64_t size, const void *header)
{
    return size + *(const uint64_t *)header;
}

TEST(a_peak_weighs_empty_blocks_but_not_null)
{
    trace_t trace = trace_from("f -1\na 0 100\nf 0\na 1 0\na 2 1\na 3 1\nr 3 2\n");
    CHECK_EQUAL(trace_peak(&trace, with_header, &(uint64_t){0}), trace.peak_payload);
    CHECK_EQUAL(trace_peak(&trace, with_header, &(uint64_t){1000}), 3003);
    trace_free(&trace);
}
