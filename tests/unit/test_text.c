#include "harness/base/escape.h"
#include "harness/base/process/capture.h"
#include "harness/base/units.h"
#include "tests/unit/test.h"

#include <stdlib.h>
#include <string.h>

TEST(names_stay_text_in_every_format)
{
    static const struct {
        void (*escape)(text_t *, const char *);
        const char *from, *to;
    } cases[] = {
        {escape_line, "a\033[2J\n\xff\xc3\xa9", "a\\x1b[2J\\x0a\\xff\xc3\xa9"},
        {escape_json, "\"\\\n\t\xff", "\"\\\"\\\\\\n\\u0009\\ufffd\""},
        {escape_csv, "=1+1", "'=1+1"},
        {escape_csv, " @x", "' @x"},
        {escape_csv, "a,\"b\"", "\"a,\"\"b\"\"\""},
        {escape_markdown, "a|b<i>*`", "a\\|b&lt;i\\>\\*\\`"},
        {escape_shell, "it's $x", "'it'\\''s $x'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        text_t out = {0};
        cases[i].escape(&out, cases[i].from);
        CHECK_TEXT(text_string(&out), cases[i].to);
        text_free(&out);
    }
}

TEST(sizes_take_suffixes_and_nothing_else)
{
    uint64_t bytes;
    CHECK(units_parse_size("20m", &bytes) && bytes == 20 * MIB);
    CHECK(units_parse_size("1TiB", &bytes) && bytes == 1024 * GIB);
    static const char *const wrong[] = {"", "-1", "1.5G", "G", "4X", "99999999999T", "4 G"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        CHECK(!units_parse_size(wrong[i], &bytes));
}

TEST(a_flood_of_output_keeps_its_first_and_last_lines)
{
    capture_t capture = {0};
    for (int i = 0; i < 100000; i++) {
        label_t line = units_label("line %d\n", i);
        capture_add(&capture, line.text, strlen(line.text));
    }
    char *text = capture_text(&capture);
    CHECK(strncmp(text, "line 0\n", 7) == 0 && text_ends_with(text, "\nline 99999\n"));
    CHECK_CONTAINS(text, " bytes left out]\nline 999");
    CHECK(strlen(text) < 3 * CAPTURE_KEEP);
    free(text);
    capture_free(&capture);
}
