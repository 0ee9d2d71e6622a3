/* Reads whose each submission is from the metadata of Gradescope's export. The YAML is read by its
 * indentation, because its history repeats the keys, and its results hold text from students:
 *
 *   submission_1001:
 *     :submitters:
 *     - :name: Full Name
 *       :sid: '650001'
 *     :created_at: 2026-03-02 09:04:11.000000000 Z
 */
#include "harness/base/utf8.h"
#include "harness/grade/roster/class_list.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { NAME, SID, EMAIL, FIELDS };

typedef struct {
    people_t *people;
    const char *name;
    bool needs_times;
    char *submission; /* its number; NULL outside one */
    size_t first;     /* of its people */
    time_t handed_in;
    size_t key_indent; /* of the submission's own keys; 0 until one is seen */
    bool in_submitters, in_person;
    size_t field_indent;
    text_t fields[FIELDS], *last_field;
} reader_t;

/* Steps over one escape of a double-quoted string, from just past its backslash. */
static const char *add_escape(text_t *out, const char *at)
{
    size_t digits = *at == 'x' ? 2 : *at == 'u' ? 4 : 8;
    if (!strchr("xuU", *at) || strspn(at + 1, "0123456789abcdefABCDEF") < digits) {
        text_append(out, strchr("nt_", *at) ? " " : at, 1);
        return at + 1;
    }
    char hex[9] = {0}, bytes[4];
    uint32_t c = (uint32_t)strtoul(memcpy(hex, at + 1, digits), NULL, 16);
    text_append(out, bytes, utf8_encode(c > 0 && c <= 0x10ffff ? c : 0xfffd, bytes));
    return at + 1 + digits;
}

static char *scalar(const char *at)
{
    if (*at == '&' || *at == '!') /* an anchor or a tag */
        at = lines_skip_space(at + strcspn(at, " "));
    char quote = *at;
    if (quote != '"' && quote != '\'') {
        const char *comment = strstr(at, " #");
        bool is_null = strcmp(at, "~") == 0 || strcmp(at, "null") == 0;
        return lines_trimmed(at, is_null ? at : comment ? comment : at + strlen(at));
    }
    text_t text = {0};
    for (at++; *at && (*at != quote || (quote == '\'' && at[1] == quote));) {
        if (quote == '"' && *at == '\\' && at[1]) {
            at = add_escape(&text, at + 1);
        } else {
            text_append(&text, at, 1);
            at += *at == quote ? 2 : 1;
        }
    }
    return text_take(&text);
}

/* What follows the key, which may be quoted and may lack its first colon; NULL for another key. */
static const char *after_key(const char *at, const char *key)
{
    at += strspn(at, "\"':");
    if (!text_starts_with(at, key))
        return NULL;
    at += strlen(key);
    at += strspn(at, "\"'");
    return *at == ':' ? lines_skip_space(at + 1) : NULL;
}

static void end_person(reader_t *reader)
{
    char *values[FIELDS];
    for (size_t i = 0; i < FIELDS; i++) {
        values[i] = scalar(text_string(&reader->fields[i]));
        text_free(&reader->fields[i]);
    }
    if (reader->in_person) {
        person_t person = person_new(values[NAME], values[SID], values[EMAIL], "");
        LIST_PUSH(person.submissions, person_key(reader->submission));
        LIST_PUSH(*reader->people, person);
    }
    for (size_t i = 0; i < FIELDS; i++)
        free(values[i]);
    reader->in_person = false;
    reader->last_field = NULL;
}

static void end_submission(reader_t *reader)
{
    end_person(reader);
    for (; reader->first < reader->people->count; reader->first++)
        reader->people->items[reader->first].lateness.handed_in = reader->handed_in;
    free(reader->submission);
    reader->submission = NULL;
    reader->handed_in = 0;
    reader->key_indent = 0;
    reader->in_submitters = false;
}

static void read_submitter_line(reader_t *reader, const char *text, size_t indent)
{
    static const char *const keys[FIELDS] = {"name", "sid", "email"};
    if (*text == '-' && (!reader->in_person || indent < reader->field_indent)) {
        end_person(reader);
        reader->in_person = true;
        indent += (size_t)(lines_skip_space(text + 1) - text);
        text = lines_skip_space(text + 1);
        reader->field_indent = *text ? indent : SIZE_MAX;
    } else if (reader->field_indent == SIZE_MAX) {
        reader->field_indent = indent;
    }
    if (indent > reader->field_indent) { /* a long value goes on over several lines */
        if (reader->last_field)
            text_printf(reader->last_field, "%s%s", reader->last_field->length ? " " : "", text);
        return;
    }
    reader->last_field = NULL;
    for (size_t i = 0; i < FIELDS; i++) {
        if (after_key(text, keys[i])) {
            reader->last_field = &reader->fields[i];
            text_add(reader->last_field, after_key(text, keys[i]));
        }
    }
}

static bool read_time(reader_t *reader, const char *value, uint64_t line, text_t *error)
{
    char *time = scalar(value);
    if (!lateness_parse_time(time, &reader->handed_in))
        reader->handed_in = 0;
    bool is_read = reader->handed_in || !reader->needs_times ||
                   FAIL_AT(error, reader->name, line,
                           "--due needs the time \"%s\" in a form such as 2026-03-02 09:04", time);
    free(time);
    return is_read;
}

static bool read_line(reader_t *reader, const char *line, uint64_t number, text_t *error)
{
    line += text_starts_with(line, "\xef\xbb\xbf") ? 3 : 0;
    const char *text = lines_skip_space(line);
    size_t indent = (size_t)(text - line);
    if (!*text || *text == '#')
        return true;
    if (indent == 0) {
        text += strspn(text, "\"'");
        if (!text_starts_with(text, "submission_"))
            return true; /* "---", "...", or the quote that closes a long string */
        end_submission(reader);
        text += strlen("submission_");
        reader->submission = text_format("%.*s", (int)strspn(text, "0123456789"), text);
        return true;
    }
    if (!reader->submission)
        return true;
    if (reader->key_indent == 0)
        reader->key_indent = indent;
    if (indent > reader->key_indent || *text == '-') {
        if (reader->in_submitters)
            read_submitter_line(reader, text, indent);
        return true;
    }
    end_person(reader);
    const char *submitters = after_key(text, "submitters"), *time = after_key(text, "created_at");
    reader->in_submitters = submitters != NULL;
    return !time || read_time(reader, time, number, error);
}

static bool read_yaml(reader_t *reader, const char *path, text_t *error)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(error, "cannot read %s: %s", reader->name, strerror(errno));
    size_t before = reader->first;
    lines_t *lines = lines_open(file, reader->name);
    lines_cut_long_ones(lines); /* the results hold whatever a submission printed */
    lines_status_t status;
    char *line;
    do
        status = lines_next(lines, &line, error);
    while (status == LINES_LINE && read_line(reader, line, lines_number(lines), error));
    end_submission(reader);
    lines_close(lines);
    fclose(file);
    return status == LINES_END &&
           (reader->people->count > before ||
            FAIL(error, "%s: it names no submitters, so it is not as Gradescope wrote it",
                 reader->name));
}

bool gradescope_read_metadata(people_t *people, const char *path, const char *name,
                              bool needs_times, text_t *error)
{
    reader_t reader = {
        .people = people, .name = name, .needs_times = needs_times, .first = people->count};
    if (!text_ends_with(name, ".csv"))
        return read_yaml(&reader, path, error);
    class_list_t list;
    bool is_read = class_list_read(&list, path, name, needs_times, error) &&
                   (list.columns[ROLE_SUBMISSION] != NO_COLUMN ||
                    FAIL(error, "%s: it has no column Submission ID", name));
    for (size_t i = 0; is_read && i < list.people.count; i++) {
        const person_t *row = &list.people.items[i];
        const char *sid = *row->id ? row->id : class_list_cell(&list, row->row, ROLE_ALIAS);
        person_t person = person_new(row->name, sid, row->email, "");
        strings_add_all(&person.submissions, &row->submissions);
        person.lateness = row->lateness;
        LIST_PUSH(*people, person);
    }
    class_list_free(&list);
    return is_read;
}
