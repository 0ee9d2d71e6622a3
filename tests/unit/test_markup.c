#include "harness/base/markup.h"
#include "harness/output/html/html.h"
#include "tests/unit/test.h"

#include <stdlib.h>

TEST(markup_keeps_text_as_text)
{
    text_t out = {0};
    markup_text(&out, "<a b='c'>\"&\n\x01\xff\xef\xbf\xbf\xc3\xa9");
    CHECK_TEXT(text_string(&out),
               "&lt;a b=&#39;c&#39;&gt;&quot;&amp;\\x0a\\x01\\xff\\uffff\xc3\xa9");
    text_free(&out);
    markup_lines(&out, "a\n\t<");
    markup_element(&out, "p class=\"bad\"", "%s %d", "</p>", 7);
    CHECK_TEXT(text_string(&out), "a\n\t&lt;<p class=\"bad\">&lt;/p&gt; 7</p>\n");
    text_free(&out);
}

TEST(markup_json_cannot_close_its_script)
{
    text_t out = {0};
    markup_json(&out, "[\"</script><!--\", 1]");
    CHECK_TEXT(text_string(&out), "[\"\\u003c/script>\\u003c!--\", 1]");
    text_free(&out);
}

TEST(markup_of_a_page_escapes_its_title_and_cells)
{
    text_t out = {0};
    table_t table = {0};
    table_column(&table, "<who>", false);
    table_column(&table, "mark", true);
    table_cell(&table, TONE_PLAIN, "<b>");
    table_cell(&table, TONE_BAD, "12");
    html_begin(&out, "<i>", NULL);
    html_table(&out, &table);
    html_end(&out);
    CHECK_CONTAINS(text_string(&out), "<title>&lt;i&gt;</title>");
    CHECK_CONTAINS(text_string(&out), "&lt;who&gt;</button>");
    CHECK_CONTAINS(text_string(&out),
                   "<tr><td class=\"plain\">&lt;b&gt;</td><td class=\"bad number\">12</td></tr>");
    for (size_t i = 0; i < table.columns.count; i++) {
        free(table.columns.items[i].title);
        free(table.cells.items[i].text);
    }
    free(table.columns.items);
    free(table.cells.items);
    text_free(&out);
}
