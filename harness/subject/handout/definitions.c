/* What reading a header and reading a Makefile share: names with values, conditionals, and lines.
 */
#include "harness/subject/handout/handout.h"

#include "harness/base/lines.h"
#include "harness/base/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MOST_LINES 20000

static definition_t *find(const definitions_t *definitions, const char *name)
{
    for (size_t i = 0; i < definitions->count; i++)
        if (strcmp(definitions->items[i].name, name) == 0)
            return &definitions->items[i];
    return NULL;
}

const char *definitions_get(const definitions_t *definitions, const char *name)
{
    const definition_t *found = find(definitions, name);
    return found ? found->value : NULL;
}

void definitions_set(definitions_t *definitions, const char *name, const char *value)
{
    char *copy = value ? memory_copy_string(value) : NULL;
    definition_t *found = find(definitions, name);
    if (found) {
        free(found->value);
        found->value = copy;
    } else {
        LIST_PUSH(*definitions, (definition_t){memory_copy_string(name), copy});
    }
}

void definitions_free(definitions_t *definitions)
{
    for (size_t i = 0; i < definitions->count; i++) {
        free(definitions->items[i].name);
        free(definitions->items[i].value);
    }
    free(definitions->items);
}

static uint64_t innermost(const conditions_t *conditions)
{
    return conditions->depth - 1 < 64 ? (uint64_t)1 << (conditions->depth - 1) : 0;
}

void conditions_if(conditions_t *conditions, bool holds)
{
    conditions->depth++;
    conditions->taken &= ~innermost(conditions);
    conditions_else(conditions, holds);
}

void conditions_else(conditions_t *conditions, bool holds)
{
    uint64_t bit = innermost(conditions);
    conditions->skipping |= bit;
    if (holds && !(conditions->taken & bit)) {
        conditions->skipping &= ~bit;
        conditions->taken |= bit;
    }
}

void conditions_end(conditions_t *conditions)
{
    conditions->skipping &= ~innermost(conditions);
    conditions->depth -= conditions->depth > 0;
}

bool definitions_read_lines(const char *path, strings_t *lines, text_t *error)
{
    FILE *file = paths_is_regular(path) ? fopen(path, "rb") : NULL;
    if (!file)
        return FAIL(error, "%s: cannot open the file: %s", path, strerror(errno));
    lines_t *reader = lines_open(file, path);
    lines_status_t status;
    text_t joined = {0};
    for (char *line; (status = lines_next(reader, &line, error)) == LINES_LINE &&
                     lines_number(reader) < MOST_LINES;) {
        size_t length = strlen(line);
        while (length > 0 && (line[length - 1] == ' ' || line[length - 1] == '\t'))
            length--;
        bool goes_on = length > 0 && line[length - 1] == '\\';
        /* Any kind of space becomes a plain one, but for the tab that starts a recipe. */
        for (const char *at = line, *end = line + length - goes_on; at < end;) {
            const char *next = lines_skip_space(at);
            text_append(&joined, next == at || (at == line && *at == '\t') ? at : " ", 1);
            at = next == at ? at + 1 : next;
        }
        if (!goes_on)
            LIST_PUSH(*lines, text_take(&joined));
    }
    if (joined.length > 0)
        LIST_PUSH(*lines, text_take(&joined));
    text_free(&joined);
    lines_close(reader);
    fclose(file);
    return status == LINES_END || (status == LINES_LINE &&
                                   FAIL(error, "%s: the file is too long to be a handout's", path));
}
