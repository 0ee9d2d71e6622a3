/* Writes the parts that every HTML page has: its head and end, its tables and its scripts. */
#include "harness/output/html/html.h"

#include "harness/base/embedded.h"
#include "harness/base/markup.h"

#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

const char *html_asset(const char *name)
{
    char *path = text_format("harness/output/html/assets/%s", name);
    const embedded_t *file = embedded_find(path);
    free(path);
    assert(file);
    return file->bytes;
}

void html_script(text_t *out, const char *name)
{
    text_printf(out, "<script>\n%s</script>\n", html_asset(name));
}

void html_begin(text_t *out, const char *title, const char *style)
{
    text_add(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                  "img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
                  "<link rel=\"icon\" href=\"data:,\">\n");
    markup_element(out, "title", "%s", title);
    text_printf(out, "<style>\n%s%s</style>\n</head>\n<body>\n<main>\n", html_asset("page.css"),
                style ? style : "");
    markup_element(out, "h1", "%s", title);
}

void html_end(text_t *out)
{
    text_add(out, "</main>\n");
    html_script(out, "sort.js");
    text_add(out, "</body>\n</html>\n");
}

void html_verbatim(text_t *out, const char *lines)
{
    text_add(out, "<pre tabindex=\"0\">\n"); /* a parser drops this line feed, and not the text's */
    markup_lines(out, lines);
    text_add(out, "</pre>\n");
}

static const char *const tones[] = {[TONE_PLAIN] = "plain",
                                    [TONE_GOOD] = "good",
                                    [TONE_BAD] = "bad",
                                    [TONE_STRONG] = "strong",
                                    [TONE_FAINT] = "faint"};

void html_paragraph(text_t *out, const char *tag, tone_t tone, const char *text)
{
    text_printf(out, "<%s class=\"%s\">", tag, tones[tone]);
    markup_text(out, text);
    text_printf(out, "</%s>\n", tag);
}

static void write_cell(text_t *out, const cell_t *cell, const column_t *column)
{
    text_printf(out, "<td class=\"%s%s\">", tones[cell->tone], column->numeric ? " number" : "");
    if (cell->link) {
        text_add(out, "<a href=\"");
        for (const unsigned char *c = (const unsigned char *)cell->link; *c; c++)
            text_printf(out, *c < 0x80 && (isalnum(*c) || strchr("/.-_@", *c)) ? "%c" : "%%%02X",
                        *c);
        text_add(out, "\">");
    }
    markup_text(out, cell->text);
    text_add(out, cell->link ? "</a></td>" : "</td>");
}

void html_table(text_t *out, const table_t *table)
{
    size_t width = table->columns.count, count = table->cells.count;
    text_add(out, "<div class=\"scroll\"><table class=\"sortable\">\n<thead><tr>");
    for (size_t c = 0; c < width; c++) {
        const column_t *column = &table->columns.items[c];
        text_printf(out, "<th scope=\"col\"%s><button type=\"button\">",
                    column->numeric ? " class=\"number\"" : "");
        markup_text(out, column->title);
        text_add(out, "</button></th>");
    }
    text_add(out, "</tr></thead>\n<tbody>\n");
    for (size_t i = 0; width > 0 && i < count; i++) {
        if (table->has_total && i + width == count)
            text_add(out, "</tbody>\n<tbody>\n");
        text_add(out, i % width == 0 ? "<tr>" : "");
        write_cell(out, &table->cells.items[i], &table->columns.items[i % width]);
        text_add(out, (i + 1) % width == 0 ? "</tr>\n" : "");
    }
    text_add(out, "</tbody>\n</table></div>\n");
}
