/* The short cut for plain lines must change nothing. It takes no line with a tab, and to the
 * general reader a tab is a space, so a text and its twin with tabs compare the two. */
#include "harness/base/rng.h"
#include "harness/trace/fast_read.h"
#include "tests/unit/trace_difference.h"
#include "tests/unit/traces.h"

#include <inttypes.h>

#define CHUNK 65536 /* what lines.c reads at once */

/* Frees the text, and returns whether it was a trace. */
static bool read_both_ways(text_t *text)
{
    size_t length = text->length;
    char *bytes = text_take(text);
    trace_t fast, general;
    text_t fast_error = {0}, general_error = {0};
    bool read = read_bytes(&fast, bytes, length, &fast_error);
    for (size_t i = 0; i < length; i++)
        if (bytes[i] == ' ')
            bytes[i] = '\t';
    CHECK_EQUAL(read_bytes(&general, bytes, length, &general_error), read);
    CHECK_TEXT(text_string(&fast_error), text_string(&general_error));
    const char *difference = trace_difference(&fast, &general);
    CHECK_TEXT(difference ? difference : "none", "none");
    trace_free(&fast);
    trace_free(&general);
    text_free(&fast_error);
    text_free(&general_error);
    free(bytes);
    return read;
}

/* How many of the lines after the first the short cut takes. */
static size_t count_fast(const char *text, statement_t statements[FAST_READ_BATCH])
{
    FILE *file = fmemopen((void *)(uintptr_t)text, strlen(text), "r");
    lines_t *lines = lines_open(file, "t");
    char *first;
    CHECK_EQUAL(lines_next(lines, &first, NULL), LINES_LINE);
    size_t count = fast_read(lines, statements);
    CHECK_EQUAL(lines_number(lines), 1 + count);
    lines_close(lines);
    fclose(file);
    return count;
}

TEST(the_short_cut_takes_plain_lines_and_no_tabs)
{
    statement_t taken[FAST_READ_BATCH];
    CHECK_EQUAL(count_fast("\na 1 2\nf 87654321\nr 3 123456789012\nc 4 5\r\nw 6 7\nf 8", taken), 5);
    CHECK(taken[1].letter == 'f' && taken[1].id == 87654321 && taken[1].size == 0);
    CHECK(taken[2].letter == 'r' && taken[2].id == 3 && taken[2].size == 123456789012);
    CHECK_EQUAL(count_fast("\na\t1\t2\n", taken), 0);
    CHECK_EQUAL(count_fast("\nf\t1\n", taken), 0);
}

TEST(plain_numbers_of_every_length_read_alike)
{
    static const char *const digits[] = {"1234567890123456789012", "9999999999999999999999",
                                         "0000000000000000000007"};
    for (size_t i = 0; i < COUNT_OF(digits); i++) {
        for (int id = 0; id <= 22; id++) {
            for (int size = 0; size <= 22; size++) {
                test_case("%d and %d digits of %s", id, size, digits[i]);
                text_t text = {0};
                text_printf(&text, "f -1\na %.*s %.*s\nf %.*s\n", id, digits[i], size, digits[i],
                            id, digits[i]);
                bool read = read_both_ways(&text);
                CHECK(read || id == 0 || id > 18 || size == 0 || size > 18);
            }
        }
    }
}

TEST(plain_lines_with_any_one_byte_changed_read_alike)
{
    static const char *const lines[] = {"a 12 345\n", "f 7\n"};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        for (size_t at = 0; lines[i][at]; at++) {
            for (int byte = 0; byte < 256; byte++) {
                test_case("byte %d at %zu of %s", byte, at, lines[i]);
                text_t text = {0};
                text_printf(&text, "a 7 9\n%.*s%c%sa 8 1\n", (int)at, lines[i], byte,
                            lines[i] + at + 1);
                read_both_ways(&text);
            }
        }
    }
}

TEST(plain_lines_read_alike_wherever_a_chunk_ends)
{
    static const char *const endings[] = {"\n", "\r\n", "\r"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        for (int room = 0; room < 48; room++) {
            test_case("ending %zu, %d bytes before the chunk's end", i, room);
            const char *end = endings[i];
            text_t text = {0};
            text_printf(&text, "#%*s\na 0 1%sa 123456 7890%sf 123456%sr 0 12345678901%sf 0",
                        CHUNK - 2 - room, "", end, end, end, end);
            CHECK(read_both_ways(&text));
        }
    }
}

static void add_random_line(text_t *text, rng_t *rng, uint64_t odd_percent)
{
    /* "a 5" borrows the size of the last a or r, whichever reader took that. */
    static const char *const odd[] = {"",       "# a 1 2", "a 5",      "f -1",    "A 3 4", " f 3",
                                      "a  3 4", "a 3 4 ",  "m 9 64 8", "f 9 # x", "r 3 0"};
    uint64_t id = rng_heavy_tail(rng, 1, 1000000 * MIB, 80);
    uint64_t size = rng_heavy_tail(rng, 1, 1000 * MIB, 90);
    if (rng_percent(rng, odd_percent))
        text_printf(text, "%s\n", odd[rng_below(rng, COUNT_OF(odd))]);
    else if (rng_percent(rng, 40))
        text_printf(text, "f %" PRIu64 "\n", id);
    else
        text_printf(text, "%c %" PRIu64 " %" PRIu64 "\n", "aarc"[rng_below(rng, 4)], id, size);
    if (rng_percent(rng, 2))
        text_printf(text, "c %" PRIu64 " 99\nw %" PRIu64 " 98\n", id, id);
}

TEST(random_traces_read_alike_with_and_without_the_short_cut)
{
    static const char *const mistakes[] = {"w 0 1", "a 0 1 2", "f 1 2", "r 1", "x 1 2", "f"};
    for (uint64_t seed = 0; seed < 60; seed++) {
        test_case("seed %" PRIu64, seed);
        rng_t rng = {seed};
        text_t text = {0};
        text_printf(&text, "1\n10\n%" PRIu64 "\n0\na 1 1\n", rng_below(&rng, 20000));
        for (uint64_t left = rng_below(&rng, seed % 3 ? 500 : 20000); left > 0; left--)
            add_random_line(&text, &rng, seed % 4 * 10);
        bool is_sound = seed % 5 != 0;
        if (!is_sound)
            text_printf(&text, "%s\nf 1\n", mistakes[seed / 5 % COUNT_OF(mistakes)]);
        CHECK_EQUAL(read_both_ways(&text), is_sound);
    }
}

/* Ids count up and most die young, as in a program's trace, but some are freed twice or reused. */
TEST(long_traces_of_short_numbers_read_alike_with_and_without_the_short_cut)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        test_case("seed %" PRIu64, seed);
        rng_t rng = {seed};
        text_t text = {0};
        uint64_t next = seed % 4 ? 0 : UINT32_MAX - 2000;
        for (uint64_t first = next; next < first + 8000;) {
            uint64_t old = next - min_u64(next, rng_heavy_tail(&rng, 1, 5000, 40 + 5 * seed));
            if (rng_percent(&rng, 55))
                text_printf(&text, "f %" PRIu64 "\n", old);
            else
                text_printf(&text, "%c %" PRIu64 " %" PRIu64 "\n",
                            rng_percent(&rng, 97) ? 'a' : 'r', rng_percent(&rng, 97) ? next++ : old,
                            rng_below(&rng, 4));
        }
        CHECK(read_both_ways(&text));
    }
}

TEST(plain_lines_meet_the_limit_on_the_live_payload)
{
    text_t text = {0};
    text_printf(&text, "a 0 %" PRIu64 "\na 1 5\na 2 5\na 3 1\n", TRACE_MAX_BYTES - 10);
    CHECK(!read_both_ways(&text));
}

TEST(a_header_gets_no_more_room_than_its_file_could_fill)
{
    static const char *const claims[] = {"1000000000000000000", "1000000000", "100000"};
    for (size_t i = 0; i < COUNT_OF(claims); i++) {
        char *text = text_format("1\n%s\n%s\n5\na 0 5\nf 0\n", claims[i], claims[i]);
        trace_t trace = trace_from(text);
        CHECK(trace.requests.count == 2 && trace.requests.capacity < 2 * FAST_READ_BATCH &&
              trace.ids.capacity < 2 * FAST_READ_BATCH);
        trace_free(&trace);
        free(text);
    }
}
