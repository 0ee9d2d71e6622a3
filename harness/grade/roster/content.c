/* Recognises documents that are named as C, and starters. */
#include "harness/grade/roster/content.h"

#include "harness/subject/source.h"

#include <ctype.h>
#include <regex.h>
#include <string.h>
#include <strings.h>

#define SPACE "[[:space:]]*"

/* UTF-16 has zero bytes too, but few other control characters unless it has a byte-order mark. */
static bool is_binary(const unsigned char *bytes, size_t size)
{
    enum { SAMPLE = 4096, ONE_IN = 20 };
    size_t count = size < SAMPLE ? size : SAMPLE, controls = 0;
    if (size < 2 || memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0)
        return false;
    for (size_t i = 0; i < count; i++)
        controls += bytes[i] > 0 && bytes[i] < ' ' && !isspace(bytes[i]);
    return memchr(bytes, 0, count) && ONE_IN * controls > count;
}

const char *content_why_not_source(bytes_t content)
{
    static const struct {
        const char *start, *why;
    } kinds[] = {
        {"%PDF", "it is a PDF, not C"},
        {"{\\rtf", "it is rich text (RTF), not C"},
        {"<!DOCTYPE", "it is a web page, not C"},
        {"<html", "it is a web page, not C"},
        {"<?xml", "it is XML, not C"},
        {"\xd0\xcf\x11\xe0", "it is an Office document, not C"},
        {"\177ELF", "it is compiled code, not C"},
        {"\x89PNG", "it is a picture, not C"},
        {"\xff\xd8\xff", "it is a picture, not C"},
    };
    const unsigned char *at = content.data, *end = at + content.size;
    if (content.size >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
        at += 3;
    while (at < end && isspace(*at))
        at++;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if ((size_t)(end - at) >= strlen(kinds[i].start) &&
            strncasecmp((const char *)at, kinds[i].start, strlen(kinds[i].start)) == 0)
            return kinds[i].why;
    return is_binary(content.data, content.size) ? "it is binary data, not C" : NULL;
}

bool content_is_starter(const char *path)
{
    static const char idle_free[] =
        "void[[:space:]]+(mm_|my_?|sf_|u)?free" SPACE "\\([^(){};]*\\)" SPACE "\\{" SPACE
        "((\\(void\\)" SPACE "[[:alnum:]_]+|return)" SPACE ";" SPACE ")*\\}";
    static regex_t pattern;
    static bool is_compiled;
    if (!is_compiled)
        is_compiled = regcomp(&pattern, idle_free, REG_EXTENDED | REG_NOSUB) == 0;
    if (!path || !is_compiled)
        return false;
    source_t source;
    text_t ignored = {0};
    bool is_starter = source_read(&source, path, &ignored) &&
                      regexec(&pattern, text_string(&source.code), 0, NULL, 0) == 0;
    source_free(&source);
    text_free(&ignored);
    return is_starter;
}
