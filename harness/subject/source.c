/* Reads C as plain lines, and strips it down to what shows its course and its functions. */
#include "harness/subject/source.h"

#include "harness/base/lines.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/base/utf8.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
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

/* Just past a line for the preprocessor that starts here, with the lines that continue it. */
static const char *skip_directive(const char *at)
{
    while (*at && (*at != '\n' || at[-1] == '\\'))
        at = skip_token(at) > at ? skip_token(at) : at + 1;
    return at;
}

/* A function's name is the last word before a parenthesis, outside all brackets, before its body.
 */
char *source_function_at(const source_t *source, uint64_t line)
{
    static const char word_bytes[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    const char *word = NULL, *name = NULL;
    uint64_t now = 0; /* the first line is the #line that source_read adds */
    int braces = 0, parentheses = 0;
    for (const char *at = text_string(&source->text), *end; *at; at = end) {
        end = *at == '#' ? skip_directive(at) : skip_token(at);
        if (end == at && strspn(at, word_bytes) > 0) {
            word = at;
            end += strspn(at, word_bytes);
        } else if (end == at) {
            end++;
            if (*at == '(' && braces == 0 && parentheses == 0 && word &&
                strncmp(word, "__attr", 6) != 0)
                name = word;
            parentheses += (*at == '(') - (*at == ')');
            braces += (*at == '{') - (*at == '}');
        }
        bool ends_one = braces == 0 && (*at == '}' || *at == ';');
        if (ends_one && now >= line)
            return name && *at == '}' ? text_format("%.*s", (int)strspn(name, word_bytes), name)
                                      : NULL;
        name = ends_one ? NULL : name;
        for (; at < end; at++)
            now += *at == '\n';
    }
    return NULL;
}

char *source_root(const char *path)
{
    char *folder = paths_folder_of(path), *whole = realpath(folder, NULL);
    bool is_src = whole && strcmp(paths_base_name(whole), SOURCE_FOLDER) == 0;
    char *root = is_src ? paths_join(folder, "..") : memory_copy_string(folder);
    free(whole);
    free(folder);
    return root;
}
