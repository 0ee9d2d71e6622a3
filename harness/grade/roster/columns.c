/* Finds a roster's delimiter and header, by the titles that platforms and teachers use, or else by
 * what the cells hold. */
#include "harness/grade/roster/columns.h"

#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define MOST_TITLE_ROWS 20

/* As person_fold gives them. */
static const char *const titles[ROLE_COUNT] = {
    [ROLE_ID] = " id identifier userid canvasid canvasuserid ",
    [ROLE_EMAIL] = " email emailaddress mail emailid studentemail uid emailadresse courriel ",
    [ROLE_ALIAS] =
        (" sid studentid studentnumber studentno idnumber sisuserid sisloginid sisid uin "
         "login loginid username user netid andrewid githubusername githublogin "
         "studentrepositoryname rosteridentifier "),
    [ROLE_NAME] = " name student fullname studentname displayname ",
    [ROLE_FIRST_NAME] = " firstname first givenname ",
    [ROLE_LAST_NAME] = " lastname last surname familyname ",
    [ROLE_GROUP] = " group groupname team teamname gruppe groupe grupo gruppo groep ",
    [ROLE_SECTION] = " section ",
    [ROLE_STATUS] = " status ",
    [ROLE_TIME] = " lastmodifiedsubmission submissiontime submissiontimestamp submittedat ",
    [ROLE_SUBMISSION] = " submissionid ",
    [ROLE_GRADE] = " grade scoreperc ",
    [ROLE_MAXIMUM] = " maximumgrade ",
    [ROLE_FEEDBACK] = " feedback ",
};

role_t columns_role(const char *title)
{
    char *folded = person_fold(title), *word = text_format(" %s ", folded);
    role_t role = 0;
    while (role < ROLE_COUNT && !strstr(titles[role], word))
        role++;
    free(folded);
    free(word);
    return role;
}

const char *columns_participant(const char *identifier)
{
    const char *digits = identifier + strcspn(identifier, DIGITS);
    return digits > identifier && *digits && !digits[strspn(digits, DIGITS)] ? digits : NULL;
}

static bool is_email(const char *text)
{
    const char *at = strchr(text, '@');
    return at && at > text && at[1] && !strpbrk(text, " \t,;|\"") && !strchr(at + 1, '@');
}

static bool has(const class_list_t *list, role_t role)
{
    return list->columns[role] != NO_COLUMN;
}

static size_t width(const class_list_t *list, size_t row)
{
    return list->sheet.rows.items[row].cells.count;
}

static bool is_titled(const class_list_t *list, role_t role, const char *wanted)
{
    char *title = person_fold(class_list_cell(list, list->first_row - 1, role));
    bool is_same = strcmp(title, wanted) == 0;
    free(title);
    return is_same;
}

/* Takes the row before `first_row`, if any, for the header. Returns how many titles are known. */
static size_t start_at(class_list_t *list, size_t first_row)
{
    size_t known = 0;
    list->kind = LIST_GENERIC;
    list->first_row = first_row;
    for (size_t role = 0; role < ROLE_COUNT; role++)
        list->columns[role] = NO_COLUMN;
    for (size_t column = first_row ? width(list, first_row - 1) : 0; column-- > 0;) {
        role_t role = columns_role(csv_text(&list->sheet, first_row - 1, column));
        if (role != ROLE_COUNT) {
            list->columns[role] = column;
            known++;
        }
    }
    return known;
}

static size_t first_email(const class_list_t *list, size_t row)
{
    for (size_t column = 0; row < list->sheet.rows.count && column < width(list, row); column++)
        if (is_email(csv_text(&list->sheet, row, column)))
            return column;
    return NO_COLUMN;
}

static size_t find_by_titles(class_list_t *list)
{
    size_t best = 0, most = 0;
    for (size_t row = 0; row < min_u64(list->sheet.rows.count, MOST_TITLE_ROWS); row++) {
        size_t known = start_at(list, row + 1);
        bool has_key = has(list, ROLE_ID) || has(list, ROLE_EMAIL) || has(list, ROLE_ALIAS) ||
                       has(list, ROLE_SUBMISSION);
        if (has_key && known > most && first_email(list, row) == NO_COLUMN) {
            best = row + 1;
            most = known;
        }
    }
    start_at(list, best);
    if (most == 0)
        return 0;
    if (is_titled(list, ROLE_ID, "identifier") &&
        (has(list, ROLE_GRADE) || has(list, ROLE_STATUS)) && !has(list, ROLE_SUBMISSION))
        list->kind = LIST_MOODLE;
    else if (is_titled(list, ROLE_NAME, "student") && is_titled(list, ROLE_ID, "id") &&
             has(list, ROLE_SECTION))
        list->kind = LIST_CANVAS;
    else if (is_titled(list, ROLE_GRADE, "scoreperc") && has(list, ROLE_SUBMISSION))
        list->kind = LIST_PRAIRIELEARN;
    if (!has(list, ROLE_EMAIL) && list->kind != LIST_PRAIRIELEARN)
        list->columns[ROLE_EMAIL] = first_email(list, best);
    return most;
}

static bool is_same_in_all_rows(const class_list_t *list, size_t column, size_t length)
{
    const char *first = csv_text(&list->sheet, list->first_row, column);
    for (size_t row = list->first_row; row < list->sheet.rows.count; row++)
        if (strncmp(csv_text(&list->sheet, row, column), first, length) != 0)
            return false;
    return true;
}

/* In any language, Moodle's worksheet starts with a word and a number, and has the grade just
 * before the maximum. That is the last column to hold one number throughout, and three more follow
 * it. */
static size_t find_translated_worksheet(class_list_t *list)
{
    enum { SHORTEST_WORD = 5, LEAST_BEFORE = 3, LEAST_AFTER = 3 };
    size_t row = 1;
    while (row < list->sheet.rows.count && !columns_participant(csv_text(&list->sheet, row, 0)))
        row++;
    if (row >= list->sheet.rows.count)
        return 0;
    size_t known = start_at(list, row), word = strcspn(csv_text(&list->sheet, row, 0), DIGITS);
    if (word < SHORTEST_WORD || !is_same_in_all_rows(list, 0, word) || has(list, ROLE_MAXIMUM))
        return 0;
    for (size_t after = LEAST_AFTER; after + LEAST_BEFORE < width(list, row - 1); after++) {
        size_t column = width(list, row - 1) - 1 - after;
        const char *cell = csv_text(&list->sheet, row, column);
        if (!strpbrk(cell, DIGITS) || cell[strspn(cell, DIGITS ".,")] ||
            !is_same_in_all_rows(list, column, SIZE_MAX))
            continue;
        list->kind = LIST_MOODLE;
        list->columns[ROLE_ID] = 0;
        list->columns[ROLE_MAXIMUM] = column;
        list->columns[ROLE_GRADE] = column - 1;
        list->columns[ROLE_EMAIL] = first_email(list, row);
        if (has(list, ROLE_EMAIL)) /* blind marking leaves out both */
            list->columns[ROLE_NAME] = 1;
        return known + 3;
    }
    return 0;
}

/* Autolab's roster has no header: semester, email, last name, first name, and up to seven more. */
static size_t find_by_emails(class_list_t *list)
{
    size_t row = 0;
    while (row < list->sheet.rows.count && first_email(list, row) == NO_COLUMN)
        row++;
    if (row == list->sheet.rows.count)
        return 0;
    start_at(list, row);
    list->columns[ROLE_EMAIL] = first_email(list, row);
    if (list->columns[ROLE_EMAIL] == 1 && width(list, row) >= 4 && !has(list, ROLE_NAME)) {
        list->kind = LIST_AUTOLAB;
        list->columns[ROLE_LAST_NAME] = 2;
        list->columns[ROLE_FIRST_NAME] = 3;
    }
    return 1;
}

bool columns_find(class_list_t *list)
{
    static size_t (*const ways[])(class_list_t *) = {find_by_titles, find_translated_worksheet,
                                                     find_by_emails};
    size_t most = 0, best_way = 0;
    char best_delimiter = ',';
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        csv_split(&list->sheet, *delimiter);
        for (size_t way = 0; way < COUNT_OF(ways); way++) {
            size_t sense = ways[way](list);
            if (sense > most) {
                most = sense;
                best_way = way;
                best_delimiter = *delimiter;
            }
        }
    }
    csv_split(&list->sheet, best_delimiter);
    return ways[best_way](list) > 0;
}
