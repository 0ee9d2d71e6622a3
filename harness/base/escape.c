/* Escapes users' text for a terminal, JSON, CSV, Markdown or a shell. */
#include "harness/base/escape.h"

#include "harness/base/utf8.h"

#include <ctype.h>
#include <string.h>

/* C0 and C1 controls, Unicode's line separators, and the marks that reorder a line. */
static bool is_control(uint32_t c)
{
    return c < 0x20 || (c >= 0x7f && c < 0xa0) || (c >= 0x2028 && c <= 0x202e) ||
           (c >= 0x2066 && c <= 0x2069);
}

static void spell_out(text_t *out, const char *string, bool keep_layout)
{
    while (*string) {
        const char *start = string;
        uint32_t c = utf8_next(&string);
        bool kept = keep_layout && (c == '\n' || c == '\t');
        if (c == UTF8_INVALID || (c < 0x80 && is_control(c) && !kept))
            text_printf(out, "\\x%02x", (unsigned)(unsigned char)*start);
        else if (is_control(c) && !kept)
            text_printf(out, "\\u%04x", c);
        else
            text_append(out, start, (size_t)(string - start));
    }
}

void escape_line(text_t *out, const char *string)
{
    spell_out(out, string, false);
}

void escape_lines(text_t *out, const char *string)
{
    spell_out(out, string, true);
}

void escape_json(text_t *out, const char *string)
{
    text_add(out, "\"");
    while (*string) {
        const char *start = string;
        uint32_t c = utf8_next(&string);
        if (c == '"' || c == '\\')
            text_printf(out, "\\%c", *start);
        else if (c == '\n')
            text_add(out, "\\n");
        else if (c == UTF8_INVALID || is_control(c))
            text_printf(out, "\\u%04x", c == UTF8_INVALID ? 0xfffd : c);
        else
            text_append(out, start, (size_t)(string - start));
    }
    text_add(out, "\"");
}

void escape_csv(text_t *out, const char *string)
{
    text_t field = {0};
    char first = string[strspn(string, " \t\r\n")];
    if (first && strchr("=+-@", first))
        text_add(&field, "'");
    escape_lines(&field, string);

    /* Spreadsheets in many locales split at semicolons or tabs. */
    const char *rest = text_string(&field);
    const char *quote = strpbrk(rest, "\",;\t\n") ? "\"" : "";
    text_add(out, quote);
    text_add_replacing(out, rest, "\"", "\"\"");
    text_add(out, quote);
    text_free(&field);
}

void escape_markdown(text_t *out, const char *string)
{
    text_t line = {0};
    escape_line(&line, string);
    for (const char *c = text_string(&line); *c; c++) {
        if (*c == '<')
            text_add(out, "&lt;");
        else if (*c == '&')
            text_add(out, "&amp;");
        else
            text_printf(out, strchr("\\`*_[]>|~#$", *c) ? "\\%c" : "%c", *c);
    }
    text_free(&line);
}

void escape_shell(text_t *out, const char *string)
{
    bool plain = *string != '\0';
    for (const char *c = string; *c; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("_-+./:,=@%", *c));
    text_add(out, plain ? "" : "'");
    text_add_replacing(out, string, "'", "'\\''");
    text_add(out, plain ? "" : "'");
}
