#include "harness/base/lines.h"
#include "harness/trace/stats.h"
#include "tests/unit/traces.h"

TEST(headers_give_the_dialect_and_weight)
{
    static const struct {
        const char *text;
        dialect_t dialect;
        weight_t weight;
    } cases[] = {
        {"a 0 9\n", DIALECT_HEADERLESS, WEIGHT_BOTH},
        {"20000\n1\n1\n0\na 0 9\n", DIALECT_CSAPP, WEIGHT_BOTH},
        {"2\n1\n1\n1\na 0 9\n", DIALECT_CMU14, WEIGHT_UTILIZATION},
        {"0\n1\n1\n9\na 0 9\n", DIALECT_CMU, WEIGHT_NONE},
        {"# note\n3\n\n1\n1\n9 # peak\na 0 9\n", DIALECT_CMU, WEIGHT_THROUGHPUT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_case("%s", cases[i].text);
        trace_t trace = trace_from(cases[i].text);
        CHECK(trace.dialect == cases[i].dialect && trace.weight == cases[i].weight);
        CHECK(trace.peak_payload == 9 && trace.warnings.count == 0);
        trace_free(&trace);
    }
}

TEST(each_request_has_its_meaning)
{
    trace_t trace = trace_from("a 7 10\nc 8 20\nm 9 64 30\nr 1 40\nr 7 15\nw 7 15\np 8 8 9\n"
                               "p 8 0 -1\nf -1\nr 8 0\nf 7\na 7 0\n");
    static const request_kind_t kinds[] = {REQUEST_MALLOC,       REQUEST_CALLOC,  REQUEST_MEMALIGN,
                                           REQUEST_REALLOC_NULL, REQUEST_REALLOC, REQUEST_WRITE,
                                           REQUEST_POINTER,      REQUEST_POINTER, REQUEST_FREE,
                                           REQUEST_REALLOC_ZERO, REQUEST_FREE,    REQUEST_MALLOC};
    const request_t *requests = trace.requests.items;
    CHECK_EQUAL(trace.requests.count, COUNT_OF(kinds));
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        CHECK_EQUAL(requests[i].kind, kinds[i]);
    CHECK(request_alignment(&requests[2]) == 64 && requests[6].target == requests[2].slot);
    CHECK(requests[7].target == SLOT_NULL && requests[8].slot == SLOT_NULL);
    CHECK(trace.peak_payload == 105 && trace.warnings.count == 0 && trace_id(&trace, 9) == 8);
    trace_free(&trace);
}

TEST(sparse_ids_take_dense_slots_and_lines_are_kept)
{
    trace_t trace = trace_from("# one\na 4000000000 1\n\n\nf 4000000000\na 9000000000000 2\n");
    CHECK_EQUAL(trace.slot_count, 2);
    CHECK(trace_line(&trace, 0) == 2 && trace_line(&trace, 1) == 5 && trace_line(&trace, 2) == 6);
    CHECK_EQUAL(trace_id(&trace, 2), 9000000000000);
    trace_free(&trace);
}

TEST(oddities_warn_once_and_are_replayed)
{
    static const struct {
        const char *text, *warning;
        uint64_t peak;
    } cases[] = {
        {"a 0 5\nf 1\nf 2\n", "t:2: warning: id 1 is freed but is not live", 5},
        {"a 0 5\na 0 6\na 0 7\n", "t:2: warning: id 0 is allocated while it is live", 18},
        {"9\n1\n1000000000000000000\n1\na 0 5\n", "t:3: warning: the header gives the number of r",
         5},
        {"9\n1\n1\n1\na 0 5\nf 0\na 0 8\n", "as 1, but it is 3", 8},
        {"1\n3\n3\n0\na 0 5\na 1\na 2\n", "t:6: warning: the request has no size", 15},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_case("%s", cases[i].text);
        trace_t trace = trace_from(cases[i].text);
        CHECK(trace.warnings.count == 1 && trace.peak_payload == cases[i].peak);
        CHECK_CONTAINS(trace.warnings.items[0], cases[i].warning);
        trace_free(&trace);
    }
}

static void check_refused(const void *bytes, size_t length, const char *cause)
{
    trace_t trace;
    text_t error = {0};
    CHECK(!read_bytes(&trace, bytes, length, &error));
    CHECK_CONTAINS(text_string(&error), cause);
    text_free(&error);
}

TEST(mistakes_are_named_with_their_line)
{
    static const char *const cases[][2] = {
        {"", "t:1: the file is empty"},
        {"# nothing\n", "t:1: the file holds no requests"},
        {"1\n2\n3\na 0 1\n", "t:4: the header has 3 numbers"},
        {"a 0 1\nx 0\n", "t:2: unknown request \"x\""},
        {"a 0\n", "t:1: the size is missing"},
        {"a 0 -4\n", "the size \"-4\" is negative"},
        {"a 0 1.5\n", "is not a whole number"},
        {"a 0 99999999999999999999\n", "is too large"},
        {"a 0 4611686018427387905\n", "passes the limit"},
        {"a 0 4611686018427387904\na 1 1\n", "t:2: the live payload passes"},
        {"f 0 8\n", "unexpected \"8\""},
        {"m 0 24 8\n", "24 is not a power of two"},
        {"w 0 1\n", "id 0 is used but is not live"},
        {"a 0 4\nw 0 5\n", "t:2: writes 5 bytes to id 0, which has 4 bytes"},
        {"a 0 12\np 0 8 -1\n", "does not fit"},
        {"a 0 8\n\033[2J\n", "\\x1b[2J"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        check_refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
    check_refused("\177ELF\2\1\1\0\0\0\0\0", 12, "binary");

    static char long_line[LINES_MAX_LENGTH + 100];
    memset(long_line, '#', sizeof long_line);
    check_refused(long_line, sizeof long_line, "t:1: the line is longer");
}

static void check_reads_as_clean(const void *bytes, size_t length)
{
    trace_t trace;
    text_t error = {0};
    read_bytes(&trace, bytes, length, &error);
    CHECK_TEXT(text_string(&error), "");
    CHECK_EQUAL(trace_line(&trace, 1), 3);
    char *text = trace_to_text(trace);
    CHECK_TEXT(text, "1\n2\n2\n24\na 1 24\nf 1\n");
    free(text);
}

TEST(a_file_reads_the_same_however_it_was_saved)
{
    static const char *const forms[] = {
        "a 1 24\r\n\r\nf 1\r\n",
        "a 1 24\r\rf 1\r",
        "\xef\xbb\xbf"
        "a 1 24\n\nf 1",
        "A\t1\t24 \n \t\n  F 1\t\n\n",
        "a\xc2\xa0"
        "1 24\xc2\xa0\n\nf 1\n",
        "a 1 24 # caf\xe9\n# \xe6\x97\xa5\nf 1#\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        test_case("form %zu", i);
        check_reads_as_clean(forms[i], strlen(forms[i]));
    }
    static const uint16_t wide[] = u"\ufeffa 1 24\r\n# \u010a\r\nf 1";
    for (unsigned form = 0; form < 4; form++) {
        test_case("UTF-16 form %u", form);
        uint8_t bytes[sizeof wide];
        size_t length = 0;
        for (size_t i = form / 2; wide[i]; i++, length += 2) {
            bytes[length + form % 2] = (uint8_t)wide[i];
            bytes[length + 1 - form % 2] = (uint8_t)(wide[i] >> 8);
        }
        check_reads_as_clean(bytes, length);
    }
}

TEST(stats_match_a_count_on_paper)
{
    trace_t trace = trace_from("a 0 1\na 1 17\nr 0 30\nf 1\na 2 5\nf 0\n");
    stats_t stats = stats_compute(&trace, 16);
    CHECK(stats.peak_aligned == 64 && stats_best_utilization(&stats) == 47.0 / 64);
    CHECK(stats.peak_blocks == 2 && stats.never_freed == 1);
    CHECK(stats.sizes.count == 4 && stats.sizes.median == 5 && stats.sizes.max == 30);
    CHECK(stats.lifetimes.min == 2 && stats.lifetimes.max == 5);
    trace_free(&trace);
}

TEST(a_header_of_two_numbers_is_the_ids_and_the_requests)
{
    trace_t trace = trace_from("2\n3\na 0 5\na 1 7\nf 0\n");
    CHECK(trace.dialect == DIALECT_UT && trace.warnings.count == 0);
    CHECK(trace.requests.count == 3 && trace.peak_payload == 12);
    trace_free(&trace);
    trace = trace_from("2\n4\na 0 5\na 1 7\nf 0\n");
    CHECK_EQUAL(trace.warnings.count, 1);
    CHECK_CONTAINS(trace.warnings.items[0], "t:2: ");
    trace_free(&trace);
}

TEST(a_dmas_file_has_settings_and_its_m_is_malloc)
{
    trace_t trace = trace_from("# x\ndataseg 0x2000\nheap Explicit\nlog mm 1\nstart\nm 1 16\nv\n"
                               "c 2 8\nr 1 32\nf -1\nstop\nstat\n");
    CHECK(trace.dialect == DIALECT_DMAS && trace.heap_limit == 0x2000);
    CHECK(strcmp(trace.setting, "explicit") == 0);
    CHECK(trace.requests.count == 4 && trace.peak_payload == 40);
    CHECK(trace.requests.items[0].kind == REQUEST_MALLOC && trace_line(&trace, 1) == 8);
    trace_free(&trace);
    check_refused("dataseg lots\n", 13, "t:1: ");
}
