/* Reads a file of `key = value` lines into a struct, as a table of its fields directs. */
#include "harness/base/conf.h"

#include "harness/base/embedded.h"
#include "harness/base/lines.h"
#include "harness/base/nearest.h"
#include "harness/base/units.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

void conf_split(strings_t *words, const char *string)
{
    for (const char *at = lines_skip_space(string); *at; at = lines_skip_space(at)) {
        const char *start = at;
        while (*at && lines_skip_space(at) == at)
            at++;
        LIST_PUSH(*words, text_format("%.*s", (int)(at - start), start));
    }
}

static bool find_choice(const char *choices, const char *word, unsigned *index)
{
    strings_t names = {0};
    conf_split(&names, choices);
    for (*index = 0; *index < names.count && strcasecmp(names.items[*index], word) != 0;)
        ++*index;
    bool found = *index < names.count;
    strings_free(&names);
    return found;
}

static bool parse_size(const char *word, uint64_t *size)
{
    size_t digits = strncmp(word, "0x", 2) == 0 ? strspn(word + 2, "0123456789abcdefABCDEF") : 0;
    if (digits == 0 || digits > 16 || word[2 + digits])
        return units_parse_size(word, size);
    *size = strtoull(word, NULL, 16);
    return true;
}

static bool parse_word(const conf_field_t *field, const char *word, void *to)
{
    unsigned index;
    switch (field->type) {
    case CONF_WORD:
        free(*(char **)to);
        *(char **)to = memory_copy_string(word);
        return true;
    case CONF_SIZE:
        return parse_size(word, to);
    case CONF_NUMBER:
        return units_parse_decimal(word, to);
    case CONF_BOOL:
        *(bool *)to = strcasecmp(word, "yes") == 0;
        return find_choice("yes no", word, &index);
    default:
        return find_choice(field->choices, word, to);
    }
}

static bool parse(const conf_field_t *field, const char *value, const strings_t *words, void *to)
{
    ramp_t *ramp = to;
    unsigned index;
    switch (field->type) {
    case CONF_WORDS:
        conf_split(to, value);
        return true;
    case CONF_LINES:
        strings_add(to, value);
        return *value;
    case CONF_DURATION:
        return units_parse_duration(value, to);
    case CONF_RAMP:
        return words->count == 2 && units_parse_decimal(words->items[0], &ramp->low) &&
               units_parse_decimal(words->items[1], &ramp->high) && ramp->low < ramp->high;
    case CONF_FLAGS:
        for (size_t i = 0; i < words->count; i++) {
            if (!find_choice(field->choices, words->items[i], &index))
                return false;
            *(unsigned *)to |= 1U << index;
        }
        return true;
    default:
        return words->count == 1 && parse_word(field, words->items[0], to);
    }
}

static bool store(const conf_field_t *field, const char *value, void *target, text_t *cause)
{
    static const char *const expected[] = {
        [CONF_WORD] = "one word",
        [CONF_LINES] = "some text",
        [CONF_SIZE] = "a whole number, which may end in K, M, G or T",
        [CONF_NUMBER] = "a number such as 60 or 0.75",
        [CONF_DURATION] = "a length of time, such as 90s, 15m, 2h or 1d",
        [CONF_RAMP] = "two numbers, the second the larger",
        [CONF_CHOICE] = "one of: ",
        [CONF_FLAGS] = "any of: ",
        [CONF_BOOL] = "yes or no",
    };
    strings_t words = {0};
    conf_split(&words, value);
    bool parsed = parse(field, value, &words, (char *)target + field->offset);
    strings_free(&words);
    const char *wanted = parsed ? NULL : expected[field->type];
    if (parsed && field->vet)
        wanted = field->vet(value);
    if (wanted)
        return FAIL(cause, "%s is \"%s\", but must be %s%s", field->key, value, wanted,
                    !parsed && field->choices ? field->choices : "");
    return true;
}

static const char *comment_start(const char *line)
{
    const char *at = lines_skip_space(line);
    for (bool after_space = true; *at && !(after_space && *at == '#'); at = lines_skip_space(at))
        at++, after_space = lines_skip_space(at) != at;
    return at;
}

/* `seen` has a bit for each field that the file has set. */
static bool read_line(const char *line, const conf_field_t *fields, uint64_t *seen, void *target,
                      text_t *cause)
{
    const char *end = comment_start(line), *equals = memchr(line, '=', (size_t)(end - line));
    if (lines_skip_space(line) == end)
        return true;
    if (!equals)
        return FAIL(cause, "expected \"key = value\"");
    char *key = lines_trimmed(line, equals), *value = lines_trimmed(equals + 1, end);
    const conf_field_t *field = fields;
    while (field->key && strcasecmp(field->key, key) != 0)
        field++;
    ASSERT(field - fields < 64);
    uint64_t bit = (uint64_t)1 << (field - fields);
    bool stored = false;
    if (!field->key) {
        text_printf(cause, "there is no key \"%s\"; the keys are", key);
        nearest_t nearest = {.word = key};
        for (field = fields; field->key; field++) {
            text_printf(cause, "%s %s", field == fields ? "" : ",", field->key);
            nearest_offer(&nearest, field->key);
        }
        nearest_suggest(&nearest, "", cause);
    } else if (*seen & bit && field->type != CONF_WORDS && field->type != CONF_LINES) {
        text_printf(cause, "%s is given twice", field->key);
    } else {
        stored = store(field, value, target, cause);
    }
    *seen |= bit;
    free(key);
    free(value);
    return stored;
}

static FILE *open_embedded(const char *name)
{
    const embedded_t *file = embedded_find(name);
    errno = ENOENT;
    return file ? fmemopen((void *)(uintptr_t)file->bytes, file->size, "r") : NULL;
}

bool conf_read(const char *path, const char *name, const conf_field_t *fields, void *target,
               text_t *error)
{
    FILE *file = path ? fopen(path, "rb") : open_embedded(name);
    name = path ? path : name;
    if (!file)
        return FAIL(error, "%s: cannot open the file: %s", name, strerror(errno));
    lines_t *lines = lines_open(file, name);
    lines_status_t status;
    text_t cause = {0};
    uint64_t seen = 0;
    for (char *line; (status = lines_next(lines, &line, error)) == LINES_LINE;) {
        if (!read_line(line, fields, &seen, target, &cause)) {
            text_printf(error, "%s:%" PRIu64 ": %s", name, lines_number(lines),
                        text_string(&cause));
            break;
        }
    }
    text_free(&cause);
    lines_close(lines);
    fclose(file);
    if (status == LINES_END && !seen)
        return FAIL(error, "%s:1: the file sets nothing", name);
    return status == LINES_END;
}

void conf_free(const conf_field_t *fields, void *target)
{
    for (const conf_field_t *field = fields; field->key; field++) {
        void *at = (char *)target + field->offset;
        if (field->type == CONF_WORD)
            free(*(char **)at);
        else if (field->type == CONF_WORDS || field->type == CONF_LINES)
            strings_free(at);
    }
}
