/* Builds strings that grow as text is added to them. */
#include "harness/base/text.h"

#include "harness/base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lengthens the text by `length` bytes, and returns where they go. */
static char *extend(text_t *text, size_t length)
{
    text->bytes = memory_reserve(text->bytes, &text->capacity, text->length + length + 1, 1);
    text->length += length;
    text->bytes[text->length] = '\0';
    return text->bytes + text->length - length;
}

void text_append(text_t *text, const char *bytes, size_t length)
{
    memcpy(extend(text, length), bytes, length);
}

void text_add(text_t *text, const char *string)
{
    text_append(text, string, strlen(string));
}

void text_vprintf(text_t *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    if (length >= 0)
        vsnprintf(extend(text, (size_t)length), (size_t)length + 1, format, again);
    va_end(again);
}

void text_printf(text_t *text, const char *format, ...)
{
    TEXT_ADD_ARGUMENTS(text, format);
}

void text_add_replacing(text_t *text, const char *string, const char *from, const char *to)
{
    ASSERT(*from != '\0');
    for (const char *found; (found = strstr(string, from)); string = found + strlen(from)) {
        text_append(text, string, (size_t)(found - string));
        text_add(text, to);
    }
    text_add(text, string);
}

void text_replace(text_t *text, const char *from, const char *to)
{
    char *old = text_take(text);
    text_add_replacing(text, old, from, to);
    free(old);
}

const char *text_string(const text_t *text)
{
    return text->bytes ? text->bytes : "";
}

char *text_take(text_t *text)
{
    extend(text, 0);
    char *string = text->bytes;
    *text = (text_t){0};
    return string;
}

void text_free(text_t *text)
{
    free(text->bytes);
    *text = (text_t){0};
}

char *text_format(const char *format, ...)
{
    text_t text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    return text_take(&text);
}

bool text_starts_with(const char *string, const char *start)
{
    return strncmp(string, start, strlen(start)) == 0;
}

bool text_ends_with(const char *string, const char *ending)
{
    size_t length = strlen(string), ending_length = strlen(ending);
    return length >= ending_length && strcmp(string + length - ending_length, ending) == 0;
}

size_t text_line_length(const char *string, size_t room)
{
    size_t length = strcspn(string, "\n"), lead = strspn(string, " ");
    if (length <= room)
        return length;
    const char *space = lead < room ? memrchr(string + lead, ' ', room + 1 - lead) : NULL;
    return space ? (size_t)(space - string) : lead + strcspn(string + lead, " \n");
}

void text_add_wrapped(text_t *text, const char *string, size_t indent, size_t width)
{
    const char *newline = memrchr(text_string(text), '\n', text->length);
    size_t column = newline ? strlen(newline + 1) : text->length;
    for (const char *at = string;; at++, column = indent) {
        size_t length = text_line_length(at, width - min_u64(column, width));
        text_printf(text, "%.*s\n", (int)length, at);
        at += length;
        if (!at[0] || !at[1])
            return;
        text_printf(text, "%*s", (int)indent, "");
    }
}
