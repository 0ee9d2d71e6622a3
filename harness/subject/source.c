/* Reads C as plain lines, and strips it down to what shows its course and its functions. */
#include "harness/subject/source.h"

#include "harness/base/lines.h"
#include "harness/base/units.h"
#include "harness/base/utf8.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define MAX_SOURCE_SIZE (16 * MIB)

static void add_line_marker(text_t *text, const char *path)
{
    text_add(text, "#line 1 \"");
    for (const unsigned char *c = (const unsigned char *)path; *c; c++)
        text_printf(text, *c < ' ' || strchr("\"\\?", *c) ? "\\%03o" : "%c", *c);
    text_add(text, "\"\n");
}

/* Just past the comment, string or character constant that starts here; `at` if none does. */
static const char *skip_token(const char *at)
{
    if (at[0] == '/' && at[1] == '/')
        return at + strcspn(at, "\n");
    if (at[0] == '/' && at[1] == '*') {
        const char *end = strstr(at + 2, "*/");
        return end ? end + 2 : at + strlen(at);
    }
    if (*at != '"' && *at != '\'')
        return at;
    const char *end = at + 1;
    while (*end && *end != *at && *end != '\n')
        end += end[0] == '\\' && end[1] ? 2 : 1;
    return end + (*end == *at);
}

static void note_include(source_t *source, const char *string, const char *end)
{
    const char *code = text_string(&source->code), *last = code + source->code.length;
    last -= last > code && last[-1] == ' ';
    if (last - code < 7 || strncmp(last - 7, "include", 7) != 0 || end - string < 3)
        return;
    string += strncmp(string, "\"./", 3) == 0 ? 3 : 1;
    LIST_PUSH(source->includes, text_format("%.*s", (int)(end - 1 - string), string));
}

static void strip(source_t *source, const char *at)
{
    text_t *code = &source->code;
    while (*at) {
        const char *end = skip_token(at);
        bool is_blank = (*at == '/' && end > at) || isspace((unsigned char)*at);
        if (*at == '"')
            note_include(source, at, end);
        end += end == at;
        if (!is_blank)
            text_append(code, at, (size_t)(end - at));
        else if (code->length > 0 && code->bytes[code->length - 1] != ' ')
            text_add(code, " ");
        at = end;
    }
}

/* In Big5, GBK and Shift JIS, the second byte of a character can be that of a backslash. At the end
 * of a comment, the compiler would take it to join the next line on. */
static void mend_double_byte_ending(char *line)
{
    bool is_utf8 = utf8_is_valid(line);
    for (char *at = line; !is_utf8 && *at; at++) {
        if ((unsigned char)*at < 0x81 || !at[1])
            continue;
        at++;
        if (*at == '\\' && !at[1 + strspn(at + 1, " \t")])
            *at = '?';
    }
}

bool source_read(source_t *source, const char *path, text_t *error)
{
    *source = (source_t){0};
    struct stat info;
    if (stat(path, &info) == 0 &&
        (!S_ISREG(info.st_mode) || (uint64_t)info.st_size > MAX_SOURCE_SIZE))
        return FAIL(error, "%s: this is not a plain file of at most %s", path,
                    units_size(MAX_SOURCE_SIZE).text);
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(error, "%s: cannot open the file: %s", path, strerror(errno));
    add_line_marker(&source->text, path);
    size_t start = source->text.length;
    lines_t *lines = lines_open(file, path);
    lines_status_t status;
    for (char *line; (status = lines_next(lines, &line, error)) == LINES_LINE;) {
        mend_double_byte_ending(line);
        text_printf(&source->text, "%s\n", line + (strncmp(line, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0));
    }
    lines_close(lines);
    fclose(file);
    strip(source, text_string(&source->text) + start);
    return status == LINES_END;
}

void source_free(source_t *source)
{
    text_free(&source->text);
    text_free(&source->code);
    strings_free(&source->includes);
}

bool source_defines(const source_t *source, const char *function)
{
    const char *code = text_string(&source->code);
    for (const char *at = code; (at = strstr(at, function)); at++) {
        const char *after = at + strlen(function);
        after += *after == ' ';
        if (at == code || !strchr(" *", at[-1]) || *after != '(')
            continue;
        after += strcspn(after + 1, "()") + 1;
        if (strncmp(after, "){", 2) == 0 || strncmp(after, ") {", 3) == 0)
            return true;
    }
    return false;
}
