/* Reads the student, the id and the version out of a platform's name for a file. */
#include "harness/grade/roster/naming.h"

#include "harness/base/units.h"

#include <math.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

enum { GROUPS = 6, MAX_PIECES = 64 };
enum { FILES = 1, FOLDERS = 2 };

/* Each number is that of a group in the pattern, or 0 for none. */
static const struct {
    scheme_t scheme;
    unsigned is_for;
    bool is_certain;
    const char *pattern;
    int student, id, version, file;
} forms[] = {
    {SCHEME_MOODLE, FILES | FOLDERS, true, "^(.+)_([0-9]+)_assignsubmission_[a-z]+(_(.*))?$", 1, 2,
     0, 4},
    {SCHEME_MOODLE, FILES | FOLDERS, true, "^(.+)_assignsubmission_[a-z]+(_(.*))?$", 1, 0, 0, 3},
    {SCHEME_GRADESCOPE, FOLDERS, true, "^(submission_([0-9]+))$", 1, 2, 0, 0},
    {SCHEME_AUTOLAB, FILES, true, "^([^@]+@[^_]+)_[^@]+@[^_]+_([0-9]+)_(.+)$", 1, 1, 2, 3},
    {SCHEME_AUTOLAB, FILES | FOLDERS, true, "^([^@]+@[^_]+)_([0-9]+)_(.+)$", 1, 1, 2, 3},
    {SCHEME_AUTOLAB, FILES, true, "^([0-9]+)_([^@]+@[^_]+)_(.+)$", 2, 2, 1, 3},
    {SCHEME_AUTOLAB, FILES, false, "^([^_]+)_([0-9]{1,3})_(mm\\.c)$", 1, 1, 2, 3},
    {SCHEME_BLACKBOARD, FILES | FOLDERS, true,
     "^(.+_.+)_attempt_([0-9]{4}(-[0-9]{2}){5})(_(.+)|\\.txt)$", 1, 0, 2, 5},
    {SCHEME_HANDIN, FILES, false, "^(.+)-([0-9]{1,3})-([^-0-9][^-]*\\.c)$", 1, 0, 2, 3},
};

static const struct {
    const char *name, *example;
} schemes[] = {
    [SCHEME_CANVAS] = {"canvas", "NAME_USERID_ATTACHMENTID_mm.c"},
    [SCHEME_AUTOLAB] = {"autolab", "EMAIL_VERSION_mm.c"},
    [SCHEME_MOODLE] = {"moodle", "NAME_ID_assignsubmission_file/"},
    [SCHEME_GRADESCOPE] = {"gradescope", "submission_ID/"},
    [SCHEME_PRAIRIELEARN] = {"prairielearn", "UID_UIN_QID_SUBMISSIONID_mm.c"},
    [SCHEME_BLACKBOARD] = {"blackboard", "ASSIGNMENT_USER_attempt_TIME_mm.c"},
    [SCHEME_HANDIN] = {"handin", "TEAM-VERSION-mm.c"},
    [SCHEME_PLAIN] = {"plain", "NAME.c or NAME/"},
};

const char *naming_scheme_name(scheme_t scheme)
{
    return schemes[scheme].name;
}

const char *naming_example(scheme_t scheme)
{
    return schemes[scheme].example;
}

static void set(char **field, const char *start, size_t length)
{
    char *value = text_format("%.*s", (int)length, start);
    free(*field);
    *field = value;
}

naming_t naming_plain(const char *student, const char *file)
{
    return (naming_t){.scheme = SCHEME_PLAIN,
                      .student = memory_copy_string(student),
                      .id = memory_copy_string(""),
                      .file = memory_copy_string(file),
                      .question = memory_copy_string(""),
                      .doubt = memory_copy_string("")};
}

static bool list_has(const class_list_t *list, const char *id)
{
    char *key = person_key(id);
    bool has = false;
    for (size_t i = 0; list && !has && i < list->people.count; i++) {
        const person_t *person = &list->people.items[i];
        has = strcmp(person->key, key) == 0 || strings_have(&person->aliases, key);
    }
    free(key);
    return has;
}

/* ASSIGNMENT_USER: either may hold underscores, so only a roster can be sure where the user starts.
 */
static void finish_blackboard(naming_t *naming, const char *time, const class_list_t *list)
{
    const char *first = naming->student + 1 + strcspn(naming->student + 1, "_"), *user = first;
    ASSERT(*first == '_');
    while (user && !list_has(list, user + 1))
        user = strchr(user + 1, '_');
    user = (user ? user : first) + 1;
    set(&naming->id, user, strlen(user));
    set(&naming->student, user, strlen(user));
    lateness_parse_time(
        units_label("%.10s %.2s:%.2s:%.2s", time, time + 11, time + 14, time + 17).text,
        &naming->lateness.handed_in);
    naming->version = 0;
    for (size_t i = 0; i < strlen("yyyy-mm-dd-hh-mm-ss"); i++)
        if (time[i] != '-')
            naming->version = 10 * naming->version + (uint64_t)(time[i] - '0');
}

static void set_group(char **field, const char *name, const regmatch_t *groups, int number)
{
    if (number && groups[number].rm_so >= 0)
        set(field, name + groups[number].rm_so,
            (size_t)(groups[number].rm_eo - groups[number].rm_so));
}

static bool parse_form(size_t form, const char *name, const naming_hints_t *hints, naming_t *naming)
{
    static regex_t patterns[COUNT_OF(forms)];
    static bool is_compiled[COUNT_OF(forms)];
    if (!is_compiled[form])
        is_compiled[form] = regcomp(&patterns[form], forms[form].pattern, REG_EXTENDED) == 0;
    regmatch_t groups[GROUPS];
    if (!is_compiled[form] || regexec(&patterns[form], name, GROUPS, groups, 0) != 0)
        return false;
    set_group(&naming->student, name, groups, forms[form].student);
    set_group(&naming->id, name, groups, forms[form].id);
    set_group(&naming->file, name, groups, forms[form].file);
    const char *version = name + groups[forms[form].version].rm_so;
    naming->version = forms[form].version ? strtoull(version, NULL, 10) : 0;
    naming->is_certain = forms[form].is_certain;
    if (forms[form].scheme == SCHEME_BLACKBOARD)
        finish_blackboard(naming, version, hints->list);
    return true;
}

/* A name, cut at its underscores. The last piece is all that is left. */
typedef struct {
    const char *starts[MAX_PIECES + 1];
    size_t count;
} pieces_t;

static pieces_t cut(const char *name)
{
    pieces_t pieces = {.starts = {name}, .count = 1};
    for (const char *at = name; pieces.count < MAX_PIECES && (at = strchr(at, '_'));)
        pieces.starts[pieces.count++] = ++at;
    pieces.starts[pieces.count] = name + strlen(name) + 1;
    return pieces;
}

static size_t length_of(const pieces_t *pieces, size_t first, size_t end)
{
    return end > first ? (size_t)(pieces->starts[end] - pieces->starts[first]) - 1 : 0;
}

static void set_pieces(char **field, const pieces_t *pieces, size_t first, size_t end)
{
    set(field, pieces->starts[first], length_of(pieces, first, end));
}

/* The digits of a piece that is a number and is not the last; otherwise 0. */
static size_t digits_of(const pieces_t *pieces, size_t index)
{
    size_t length = index + 1 < pieces->count ? length_of(pieces, index, index + 1) : 0;
    return length > 0 && length <= 19 && strspn(pieces->starts[index], DIGITS) == length ? length
                                                                                         : 0;
}

static uint64_t number_of(const pieces_t *pieces, size_t index)
{
    return strtoull(pieces->starts[index], NULL, 10);
}

static label_t label_of(const pieces_t *pieces, size_t index)
{
    return units_label("%.*s", (int)length_of(pieces, index, index + 1), pieces->starts[index]);
}

static bool is_word(const pieces_t *pieces, size_t index, const char *word)
{
    return index + 1 < pieces->count && strcmp(label_of(pieces, index).text, word) == 0;
}

static bool is_late(const pieces_t *pieces, size_t index)
{
    return is_word(pieces, index, "LATE") || is_word(pieces, index, "late");
}

static bool is_near(uint64_t a, uint64_t b)
{
    return fabs((double)a - (double)b) <= 0.1 * (double)b;
}

/* Of three numbers in a row, either the first ends a group's name or the last starts the file's.
 * Returns the piece that is the user's id, or 0 if there is no telling. */
static size_t choose_user(const pieces_t *pieces, size_t first, const naming_hints_t *hints,
                          bool *is_guess)
{
    bool is_first = list_has(hints->list, label_of(pieces, first).text);
    bool is_second = list_has(hints->list, label_of(pieces, first + 1).text);
    *is_guess = is_first == is_second;
    if (is_first == is_second) { /* the attachments of one assignment have ids that lie close */
        is_first = is_near(number_of(pieces, first + 1), hints->attachment);
        is_second = is_near(number_of(pieces, first + 2), hints->attachment);
    }
    if (is_first == is_second) { /* ids are long, and the numbers that people choose are short */
        is_first = digits_of(pieces, first + 2) <= 2;
        is_second = digits_of(pieces, first) <= 2;
    }
    return is_first == is_second ? 0 : first + is_second;
}

static bool is_typed_in(const char *file)
{
    return strcmp(file, "text.html") == 0 || strcmp(file, "link.html") == 0;
}

/* From the piece after the user's id: ATTACHMENTID_FILE, or what was typed into the box. */
static bool finish_canvas(const pieces_t *pieces, size_t at, bool is_marked_late, naming_t *naming)
{
    bool is_attached = digits_of(pieces, at) > 0;
    if (at >= pieces->count || (!is_attached && !is_typed_in(pieces->starts[at])))
        return false;
    naming->version = is_attached ? number_of(pieces, at) : 0;
    naming->lateness.late = is_marked_late ? LATE_YES : LATE_NO;
    set_pieces(&naming->file, pieces, at + is_attached, pieces->count);
    return *naming->file;
}

static bool parse_canvas(const char *name, const naming_hints_t *hints, naming_t *naming)
{
    pieces_t pieces = cut(name);
    size_t anon = is_late(&pieces, 0), user = 1;
    if (is_word(&pieces, anon, "anon") && finish_canvas(&pieces, anon + 2, anon, naming)) {
        set_pieces(&naming->student, &pieces, anon, anon + 2); /* the token is no user's id */
        return true;
    }
    while (user < pieces.count && !digits_of(&pieces, user))
        user++;
    if (user == pieces.count)
        return false;
    bool is_guess = false, is_known = true;
    if (is_late(&pieces, user + 1) && digits_of(&pieces, user + 2)) {
        user += 2;
    } else if (digits_of(&pieces, user + 1) && !is_late(&pieces, user - 1)) {
        size_t chosen = user + is_typed_in(pieces.starts[user + 2]);
        if (digits_of(&pieces, user + 2))
            chosen = choose_user(&pieces, user, hints, &is_guess);
        is_known = chosen > 0;
        user = is_known ? chosen : user;
    }
    bool is_marked_late = user > 1 && is_late(&pieces, user - 1);
    set_pieces(&naming->student, &pieces, 0, is_known ? user - is_marked_late : user + 1);
    set_pieces(&naming->id, &pieces, user, is_known ? user + 1 : user);
    if (is_guess) {
        free(naming->doubt);
        naming->doubt =
            is_known ? text_format("the user id is taken to be %s, of three numbers in "
                                   "the file's name; --roster settles it",
                                   naming->id)
                     : text_format("the user id is %s or %s; --roster settles it",
                                   label_of(&pieces, user).text, label_of(&pieces, user + 1).text);
    }
    return finish_canvas(&pieces, user + 1, is_marked_late, naming);
}

/* Whether PrairieLearn's sheet has that submission for the person or group that starts the name. */
static bool is_on_sheet(const class_list_t *list, const char *name, const char *submission)
{
    bool is_there = false;
    for (size_t i = 0; list && list->kind == LIST_PRAIRIELEARN && i < list->people.count; i++) {
        const person_t *person = &list->people.items[i];
        if (!strings_have(&person->submissions, submission))
            continue;
        const char *owners[] = {person->email, person->id, person->group};
        char *folded = person_fold(name);
        for (size_t o = 0; o < COUNT_OF(owners); o++) {
            char *owner = person_fold(owners[o]);
            is_there = is_there || (*owner && text_starts_with(folded, owner));
            free(owner);
        }
        free(folded);
    }
    return is_there;
}

/* VARIANT_NUMBER_SUBMISSIONID, where the number counts the attempts, and so cannot pass the id. */
static bool ends_long_form(const pieces_t *pieces, size_t question, size_t id)
{
    return id >= question + 3 && digits_of(pieces, id - 2) && digits_of(pieces, id - 1) &&
           digits_of(pieces, id - 1) <= 3 && number_of(pieces, id - 1) <= number_of(pieces, id);
}

/* QID and FILE can hold numbers too, so the id is known by its place: it is the last that ends the
 * longer form, or else the last that is long enough for an id, or else the last. 0 if there is
 * none.
 */
static size_t find_submission(const pieces_t *pieces, size_t question, bool may_be_long,
                              bool *is_guess)
{
    size_t id = 0;
    int best = 0;
    for (size_t i = question + 1; i < pieces->count; i++) {
        if (!digits_of(pieces, i))
            continue;
        int rank = digits_of(pieces, i) > 2 ? 2 : 1;
        if (may_be_long && ends_long_form(pieces, question, i))
            rank = digits_of(pieces, i - 1) > 2 ? 3 : 4;
        *is_guess = rank < best || (rank == best && rank == 2);
        if (rank >= best) {
            best = rank;
            id = i;
        }
    }
    return id;
}

/* UID_UIN_QID_SUBMISSIONID_FILE, or the longer UID_INSTANCE_QID_VARIANT_NUMBER_SUBMISSIONID_FILE,
 * whose INSTANCE is a small number. A group's name stands for UID and UIN. */
static bool parse_prairielearn(const char *name, const naming_hints_t *hints, naming_t *naming)
{
    pieces_t pieces = cut(name);
    const char *at_sign = memchr(name, '@', strcspn(name, "/"));
    size_t question = 0;
    while (at_sign && pieces.starts[question] <= at_sign)
        question++;
    size_t uid_end = question++, instance = digits_of(&pieces, uid_end);
    bool may_be_long = !at_sign || (instance > 0 && instance <= 3);
    bool is_guess = false, is_listed = false;
    size_t id = find_submission(&pieces, question, may_be_long, &is_guess);
    bool is_fixed =
        id > 0 && at_sign && may_be_long && !is_guess && ends_long_form(&pieces, question, id);
    for (size_t i = pieces.count; !is_fixed && !is_listed && i-- > question + 1;) {
        is_listed =
            digits_of(&pieces, i) && is_on_sheet(hints->list, name, label_of(&pieces, i).text);
        id = is_listed ? i : id;
    }
    if (id == 0 || (!at_sign && !is_listed && !hints->is_chosen))
        return false;
    if (is_guess && !is_listed) {
        free(naming->doubt);
        naming->doubt = text_format("the submission id is taken to be %s; --roster settles it",
                                    label_of(&pieces, id).text);
    }
    bool is_long = may_be_long && ends_long_form(&pieces, question, id);
    size_t question_end = is_long ? id - 2 : id;
    set_pieces(&naming->student, &pieces, 0, at_sign ? uid_end : question_end);
    set_pieces(&naming->id, &pieces, 0, uid_end);
    set_pieces(&naming->question, &pieces, question, at_sign ? question_end : question);
    set_pieces(&naming->file, &pieces, id + 1, pieces.count);
    naming->version = number_of(&pieces, id);
    naming->is_certain = true;
    return *naming->file;
}

bool naming_parse(scheme_t scheme, const char *name, bool is_folder, const naming_hints_t *hints,
                  naming_t *naming)
{
    if (!strpbrk(name, "_-"))
        return false;
    *naming = naming_plain("", "");
    naming->scheme = scheme;
    bool fits = false;
    if (scheme == SCHEME_CANVAS)
        fits = parse_canvas(name, hints, naming);
    else if (scheme == SCHEME_PRAIRIELEARN)
        fits = !is_folder && parse_prairielearn(name, hints, naming);
    for (size_t i = 0; !fits && i < COUNT_OF(forms); i++)
        fits = forms[i].scheme == scheme && forms[i].is_for & (is_folder ? FOLDERS : FILES) &&
               parse_form(i, name, hints, naming);
    if (!fits)
        naming_free(naming);
    return fits;
}

char *naming_first_upload(const char *file, unsigned *repeat)
{
    const char *dash = strrchr(file, '-');
    size_t digits = dash ? strspn(dash + 1, DIGITS) : 0;
    *repeat = 0;
    if (digits == 0 || digits > 3 || dash == file || dash[1 + digits] != '.')
        return memory_copy_string(file);
    *repeat = (unsigned)strtoul(dash + 1, NULL, 10);
    return text_format("%.*s%s", (int)(dash - file), file, dash + 1 + digits);
}

void naming_free(naming_t *naming)
{
    free(naming->student);
    free(naming->id);
    free(naming->file);
    free(naming->question);
    free(naming->doubt);
}
