/* Escapes text for HTML and XML, so that a user's string cannot become markup. */
#include "harness/base/markup.h"

#include "harness/base/escape.h"
#include "harness/base/utf8.h"

#include <string.h>

static void add_escaped(text_t *out, const char *string, void (*spell)(text_t *, const char *))
{
    static const char *const entities[] = {
        ['"'] = "&quot;", ['&'] = "&amp;", ['\''] = "&#39;", ['<'] = "&lt;", ['>'] = "&gt;"};
    text_t printable = {0};
    spell(&printable, string);
    for (const char *at = text_string(&printable); *at;) {
        const char *start = at;
        uint32_t c = utf8_next(&at);
        if (c < COUNT_OF(entities) && entities[c])
            text_add(out, entities[c]);
        else if (c == 0xfffe || c == 0xffff) /* valid UTF-8, but not XML */
            text_printf(out, "\\u%04x", c);
        else
            text_append(out, start, (size_t)(at - start));
    }
    text_free(&printable);
}

void markup_text(text_t *out, const char *string)
{
    add_escaped(out, string, escape_line);
}

void markup_lines(text_t *out, const char *string)
{
    add_escaped(out, string, escape_lines);
}

void markup_element(text_t *out, const char *tag, const char *format, ...)
{
    text_t content = {0};
    TEXT_ADD_ARGUMENTS(&content, format);
    text_printf(out, "<%s>", tag);
    markup_text(out, text_string(&content));
    text_printf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
    text_free(&content);
}

void markup_json(text_t *out, const char *json)
{
    /* In JSON a < can only be inside a string, where the escape means the same. */
    text_add_replacing(out, json, "<", "\\u003c");
}
