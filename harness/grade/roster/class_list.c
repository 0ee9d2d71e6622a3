/* Makes a person of each row of a roster, and puts ids and names in a form fit to compare. */
#include "harness/grade/roster/class_list.h"

#include "harness/base/utf8.h"
#include "harness/grade/roster/columns.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

char *person_fold(const char *name)
{
    text_t folded = {0};
    while (*name) {
        const char *start = name;
        uint32_t c = utf8_next(&name);
        if (c < 0x80 && isalnum((int)c))
            text_printf(&folded, "%c", tolower((int)c));
        else if (c >= 0xc0 && lines_skip_space(start) == start && (c < 0x2000 || c > 0x206f))
            text_append(&folded, start, (size_t)(name - start));
    }
    return text_take(&folded);
}

/* Without the ' or ="" that keeps an id from being taken for a number. */
static char *unguarded(const char *id)
{
    if (text_starts_with(id, "=\"") && text_ends_with(id + 2, "\""))
        return text_format("%.*s", (int)strlen(id) - 3, id + 2);
    return memory_copy_string(id + (*id == '\''));
}

/* The digits of a whole number, which may be grouped in threes or end in ".0". NULL if it is none.
 */
static char *whole_number(const char *text)
{
    text_t digits = {0};
    for (size_t length = strspn(text, DIGITS); length > 0;) {
        text_append(&digits, text, length);
        text += length;
        const char *next = *text && strchr(".,'", *text) ? text + 1 : lines_skip_space(text);
        length = next > text && strspn(next, DIGITS) == 3 ? 3 : 0;
        text = length > 0 ? next : text;
    }
    if (*text == '.' || *text == ',')
        text += 1 + strspn(text + 1, "0");
    if (digits.length > 0 && !*text)
        return text_take(&digits);
    text_free(&digits);
    return NULL;
}

char *person_key(const char *id)
{
    char *key = unguarded(id), *number = whole_number(key);
    if (number) {
        free(key);
        key = memory_copy_string(number + min_u64(strspn(number, "0"), strlen(number) - 1));
    }
    for (char *c = key; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    free(number);
    return key;
}

static void add_key(strings_t *keys, const char *text)
{
    char *key = person_key(text);
    if (*key && !strings_have(keys, key))
        strings_add(keys, key);
    free(key);
}

person_t person_new(const char *name, const char *id, const char *email, const char *group)
{
    char *plain = unguarded(id), *number = whole_number(plain);
    person_t person = {.name = memory_copy_string(name),
                       .id = memory_copy_string(number ? number : plain),
                       .email = memory_copy_string(email),
                       .group = memory_copy_string(group),
                       .key = person_key(id)};
    add_key(&person.aliases, email);
    free(plain);
    free(number);
    return person;
}

static void person_free(person_t *person)
{
    free(person->name);
    free(person->id);
    free(person->email);
    free(person->group);
    free(person->key);
    strings_free(&person->aliases);
    strings_free(&person->submissions);
}

void people_free(people_t *people)
{
    for (size_t i = 0; i < people->count; i++)
        person_free(&people->items[i]);
    free(people->items);
    *people = (people_t){0};
}

const char *class_list_cell(const class_list_t *list, size_t row, role_t role)
{
    return csv_text(&list->sheet, row, list->columns[role]);
}

/* What spreadsheets and scripts write for a missing value. */
static const char *value_of(const char *cell)
{
    static const char *const blanks[] = {"-", "NA", "N/A", "#N/A", "NULL", "NaN", "None", "\\N"};
    for (size_t i = 0; i < COUNT_OF(blanks); i++)
        if (strcmp(cell, blanks[i]) == 0)
            return "";
    return cell;
}

/* Such as 6.5E+08, which has lost its last digits. */
static bool is_rounded(const char *id)
{
    const char *rest = id + strspn(id, DIGITS ".,");
    return rest > id && strncasecmp(rest, "E+", 2) == 0;
}

static bool is_alias(const class_list_t *list, size_t column)
{
    if (list->first_row == 0)
        return false;
    role_t role = columns_role(csv_text(&list->sheet, list->first_row - 1, column));
    return role == ROLE_ALIAS ||
           ((role == ROLE_ID || role == ROLE_EMAIL) && column != list->columns[ROLE_ID]);
}

static person_t read_person(const class_list_t *list, size_t row)
{
    const char *id = value_of(class_list_cell(list, row, ROLE_ID));
    if (list->kind == LIST_MOODLE && columns_participant(id))
        id = columns_participant(id);
    const char *first = class_list_cell(list, row, ROLE_FIRST_NAME);
    const char *last = class_list_cell(list, row, ROLE_LAST_NAME);
    const char *whole = class_list_cell(list, row, ROLE_NAME);
    char *parts = text_format("%s%s%s", first, *first && *last ? " " : "", last);
    person_t person =
        person_new(*whole ? whole : parts, id, value_of(class_list_cell(list, row, ROLE_EMAIL)),
                   value_of(class_list_cell(list, row, ROLE_GROUP)));
    free(parts);
    person.row = row;
    for (size_t column = 0; column < list->sheet.rows.items[row].cells.count; column++)
        if (is_alias(list, column))
            add_key(&person.aliases, value_of(csv_text(&list->sheet, row, column)));
    add_key(&person.submissions, value_of(class_list_cell(list, row, ROLE_SUBMISSION)));
    if (list->kind == LIST_MOODLE)
        person.lateness = lateness_from_status(class_list_cell(list, row, ROLE_STATUS));
    return person;
}

/* Not Canvas's rows of settings, a total, a comment, or the header again. */
static bool is_someone(const class_list_t *list, const person_t *person)
{
    static const char *const labels[] = {"pointspossible", "manualposting", "muted",  "total",
                                         "totals",         "sum",           "average"};
    const char *first = csv_text(&list->sheet, person->row, 0);
    bool has_key = *person->key || person->aliases.count > 0 || person->submissions.count > 0;
    bool is_label = *first == '#' && list->sheet.rows.items[person->row].cells.count == 1;
    char *folded = person_fold(first), *name = person_fold(person->name);
    for (size_t i = 0; i < COUNT_OF(labels) && !strchr(person->email, '@'); i++)
        is_label = is_label || strcmp(folded, labels[i]) == 0 || strcmp(name, labels[i]) == 0;
    is_label = is_label || (!*folded && list->sheet.rows.items[person->row].cells.count == 1);
    free(folded);
    free(name);
    bool is_header = list->first_row > 0;
    for (size_t column = 0; is_header && column < 3; column++)
        is_header = strcmp(csv_text(&list->sheet, person->row, column),
                           csv_text(&list->sheet, list->first_row - 1, column)) == 0;
    return !is_label && !is_header && (has_key || *person->name);
}

/* One person may have a row for each section, or on PrairieLearn for each question. */
static bool is_same(const person_t *a, const person_t *b)
{
    bool is_same = strcmp(a->key, b->key) == 0 && strcmp(a->name, b->name) == 0 &&
                   strcmp(a->group, b->group) == 0 && a->aliases.count == b->aliases.count;
    for (size_t i = 0; is_same && i < a->aliases.count; i++)
        is_same = strcmp(a->aliases.items[i], b->aliases.items[i]) == 0;
    return is_same && (*a->key || *a->group || a->aliases.count > 0);
}

static bool vet_row(const class_list_t *list, person_t *person, bool needs_times, text_t *error)
{
    uint64_t line = list->sheet.rows.items[person->row].line;
    for (size_t i = 0; i <= person->aliases.count; i++) {
        const char *id = i < person->aliases.count ? person->aliases.items[i] : person->id;
        if (is_rounded(id))
            return FAIL_AT(error, list->name, line,
                           "the id %s was rounded by a spreadsheet; save its column as text", id);
    }
    const char *time = value_of(class_list_cell(list, person->row, ROLE_TIME));
    if (!*time || lateness_parse_time(time, &person->lateness.handed_in))
        return true;
    person->lateness.handed_in = 0;
    return !needs_times ||
           FAIL_AT(error, list->name, line,
                   "--due needs the time \"%s\" in a form such as 2026-03-02 09:04", time);
}

static bool add_row(class_list_t *list, size_t row, bool needs_times, text_t *error)
{
    person_t person = read_person(list, row), *known = NULL;
    bool is_new = is_someone(list, &person);
    bool is_sound = !is_new || vet_row(list, &person, needs_times, error);
    for (size_t i = 0; is_new && !known && i < list->people.count; i++)
        if (is_same(&list->people.items[i], &person))
            known = &list->people.items[i];
    if (known)
        strings_add_all(&known->submissions, &person.submissions);
    if (is_new && !known)
        LIST_PUSH(list->people, person);
    else
        person_free(&person);
    return is_sound;
}

bool class_list_read(class_list_t *list, const char *path, const char *name, bool needs_times,
                     text_t *error)
{
    *list = (class_list_t){.name = name};
    if (!csv_read(&list->sheet, path, name, error))
        return false;
    bool has_columns = columns_find(list);
    if (list->sheet.open_quote)
        return FAIL_AT(error, name, list->sheet.open_quote,
                       "a quote opens here and is never closed");
    if (!has_columns)
        return FAIL(error,
                    "%s: no column tells people apart; give one a title such as id, email or login",
                    name);
    for (size_t row = list->first_row; row < list->sheet.rows.count; row++)
        if (!add_row(list, row, needs_times, error))
            return false;
    return list->people.count > 0 || FAIL(error, "%s: there is nobody under the header", name);
}

void class_list_free(class_list_t *list)
{
    csv_free(&list->sheet);
    people_free(&list->people);
}
