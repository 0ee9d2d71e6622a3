#include "harness/base/rng.h"
#include "harness/trace/reduce.h"
#include "tests/unit/traces.h"

static const char *after_header(const char *text)
{
    for (int i = 0; i < 4; i++)
        text = strchr(text, '\n') + 1;
    return text;
}

TEST(reduce_translates_or_drops_each_kind)
{
    static const struct {
        unsigned refused;
        const char *before, *after;
    } cases[] = {
        {ALLOW_CALLOC, "c 1 8\nf 1\n", "a 1 8\nf 1\n"},
        {ALLOW_MEMALIGN, "m 1 64 8\n", "a 1 8\n"},
        {ALLOW_REALLOC_NULL, "r 1 8\nr 1 9\nr 2 0\n", "a 1 8\nr 1 9\n"},
        {ALLOW_REALLOC_ZERO, "a 1 8\nr 1 0\nr 1 0\n", "a 1 8\nf 1\nf -1\n"},
        {ALLOW_FREE_NULL, "f -1\na 1 8\nf 2\nf 1\n", "a 1 8\nf 1\n"},
        {ALLOW_WRITE, "a 1 8\nw 1 8\n", "a 1 8\n"},
        {ALLOW_POINTER, "a 1 8\np 1 0 1\n", "a 1 8\n"},
        {ALLOW_ZERO_SIZE, "a 1 0\nw 1 0\nf 1\nc 2 8\nf 2\n", "c 2 8\nf 2\n"},
        {ALLOW_ZERO_SIZE, "c 1 0\nr 1 5\nr 1 6\nf 1\n", "a 1 5\nr 1 6\nf 1\n"},
        {ALLOW_ZERO_SIZE, "a 1 0\na 2 8\np 2 0 1\nr 1 0\n", "a 2 8\np 2 0 -1\n"},
        {ALLOW_ZERO_SIZE | ALLOW_FREE_NULL, "a 1 0\nf -1\n", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_case("%s", cases[i].before);
        trace_t trace = trace_from(cases[i].before);
        CHECK_EQUAL(trace_reduce(&trace, ALLOW_ALL), 0);
        CHECK_EQUAL(trace_reduce(&trace, ALLOW_ALL & ~cases[i].refused), cases[i].refused);
        char *text = trace_to_text(trace);
        CHECK_TEXT(after_header(text), cases[i].after);
        free(text);
    }
}

TEST(reduce_keeps_lines_ids_and_the_peak)
{
    trace_t trace = trace_from("a 5 0\nf -1\n\nc 7 10\nw 7 4\n# note\nr 5 20\nf 7\n");
    CHECK_EQUAL(trace_reduce(&trace, 0),
                ALLOW_ZERO_SIZE | ALLOW_FREE_NULL | ALLOW_CALLOC | ALLOW_WRITE);
    static const uint64_t lines[] = {4, 7, 8}, ids[] = {7, 5, 7};
    CHECK_EQUAL(trace.requests.count, COUNT_OF(lines));
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        CHECK_EQUAL(trace_line(&trace, i), lines[i]);
        CHECK_EQUAL(trace_id(&trace, i), ids[i]);
    }
    CHECK(trace.peak_payload == 30 && trace.peak_request == 1);
    trace_free(&trace);
}

static char *random_requests(rng_t *rng)
{
    text_t text = {0};
    text_add(&text, "a 9 16\nw 9 3\np 9 8 9\n");
    bool live[4] = {false};
    for (int i = 0; i < 40; i++) {
        unsigned id = (unsigned)rng_below(rng, COUNT_OF(live)), size = (unsigned)rng_below(rng, 3);
        char letter = "rfacm"[rng_below(rng, live[id] ? 2 : 5)];
        text_printf(&text, "%c %u%s", letter, id, letter == 'm' ? " 32" : "");
        if (letter != 'f')
            text_printf(&text, " %u", size);
        text_add(&text, "\n");
        live[id] = letter != 'f' && (letter != 'r' || size > 0);
    }
    return text_take(&text);
}

TEST(reduce_leaves_a_sound_trace_with_nothing_refused)
{
    rng_t rng = {1};
    for (unsigned allowed = 0; allowed <= ALLOW_ALL; allowed++) {
        char *before = random_requests(&rng);
        test_case("allowed %u: %s", allowed, before);
        trace_t trace = trace_from(before);
        uint64_t peak = trace.peak_payload;
        CHECK_EQUAL(trace_reduce(&trace, allowed) & allowed, 0);
        uint64_t peak_request = trace.peak_request;
        char *after = trace_to_text(trace);
        trace = trace_from(after);
        CHECK(trace.warnings.count == 0 && trace.peak_payload == peak);
        CHECK_EQUAL(trace.peak_request, peak_request);
        CHECK_EQUAL(trace_reduce(&trace, allowed), 0);
        trace_free(&trace);
        free(before);
        free(after);
    }
}
