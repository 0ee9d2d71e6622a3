/* Gives rows to people: to the submitters that Gradescope names, and to those on the teacher's
 * list. */
#include "harness/base/units.h"
#include "harness/grade/roster/parts.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#define DIGITS "0123456789"
#define SEPARATORS "-_ ."

static bool has_submitted(const person_t *person, const student_t *student)
{
    return student->scheme == SCHEME_GRADESCOPE && student->latest &&
           strings_have(&person->submissions, student->latest->id);
}

static const char *name_of(const person_t *person)
{
    const char *choices[] = {person->name, person->email, person->group, person->id,
                             person->aliases.count > 0 ? person->aliases.items[0] : ""};
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        if (*choices[i])
            return choices[i];
    return "(no name)";
}

void matching_label(roster_t *roster)
{
    for (student_t *student = roster->students.items;
         student < roster->students.items + roster->students.count; student++) {
        text_t names = {0};
        for (size_t i = 0; i < roster->submitters.count; i++)
            if (has_submitted(&roster->submitters.items[i], student))
                text_printf(&names, "%s%s", names.length ? " and " : "",
                            name_of(&roster->submitters.items[i]));
        if (names.length > 0)
            student->label = roster_keep(roster, "%s", names.bytes);
        else if (student->scheme == SCHEME_GRADESCOPE)
            roster_note(roster, student, "no submission_metadata.yml says whose it is");
        text_free(&names);
    }
}

/* The work's own row for the first person who shares it, and a copy for each other. */
static student_t *row_for_member(roster_t *roster, size_t index, const student_t *work,
                                 bool is_first)
{
    if (is_first)
        return &roster->students.items[index];
    LIST_PUSH(roster->students, *work);
    student_t *partner = &roster->students.items[roster->students.count - 1];
    partner->is_partner = true;
    return partner;
}

static void mark_missing(roster_t *roster, student_t *student, const char *who_says)
{
    student->unreadable = roster_keep(
        roster, "%s says that work was handed in, but it is not in the download", who_says);
}

void matching_add_submitters(roster_t *roster)
{
    const people_t *people = &roster->submitters;
    bool *is_found = memory_new(people->count + 1, sizeof *is_found);
    for (size_t index = 0, count = roster->students.count; index < count; index++) {
        student_t work = roster->students.items[index];
        for (size_t i = 0, members = 0; i < people->count; i++) {
            if (!has_submitted(&people->items[i], &work))
                continue;
            student_t *student = row_for_member(roster, index, &work, members++ == 0);
            student->name = name_of(&people->items[i]);
            student->id = people->items[i].id;
            student->email = people->items[i].email;
            student->lateness = people->items[i].lateness;
            is_found[i] = true;
        }
    }
    for (size_t i = 0; i < people->count; i++) {
        if (is_found[i] || people->items[i].submissions.count == 0)
            continue;
        student_t *student =
            roster_add_row(roster, name_of(&people->items[i]), people->items[i].id);
        student->scheme = SCHEME_GRADESCOPE;
        student->email = people->items[i].email;
        mark_missing(roster, student, "Gradescope's metadata");
    }
    free(is_found);
}

/* What a download says of one row, in the form for comparing. */
typedef struct {
    const student_t *student;
    const class_list_t *list;
    char *id, *email, *name, *folded;
} claim_t;

static claim_t claim_of(const roster_t *roster, const student_t *work)
{
    return (claim_t){work,
                     roster->list,
                     person_key(work->id),
                     person_key(work->email),
                     person_key(work->name),
                     person_fold(work->name)};
}

static void claim_free(claim_t *claim)
{
    free(claim->id);
    free(claim->email);
    free(claim->name);
    free(claim->folded);
}

/* Canvas and Moodle number their users, and those numbers mean nothing anywhere else. */
static bool shares_numbers(const claim_t *claim)
{
    scheme_t scheme = claim->student->scheme;
    if (claim->list->kind == LIST_CANVAS)
        return scheme == SCHEME_CANVAS || scheme == SCHEME_PLAIN;
    if (claim->list->kind == LIST_MOODLE)
        return scheme == SCHEME_MOODLE;
    return true;
}

/* Whether the download's name has the words of the person's. Accents can be encoded in two ways, so
 * a word that has one may be missing if another is there. Blind marking gives no names. */
static bool names_agree(const claim_t *claim, const person_t *person)
{
    size_t words = 0, found = 0;
    bool lacks_plain_word = false;
    for (const char *at = person->name; *at; at += *at != '\0') {
        char *word = text_format("%.*s", (int)strcspn(at, SEPARATORS ","), at);
        char *folded = person_fold(word);
        bool is_plain = true;
        for (const char *c = word; *c; c++)
            is_plain = is_plain && isascii((unsigned char)*c);
        if (strlen(folded) > 1) {
            words++;
            found += strstr(claim->folded, folded) != NULL;
            lacks_plain_word = lacks_plain_word || (is_plain && !strstr(claim->folded, folded));
        }
        at += strlen(word);
        free(word);
        free(folded);
    }
    const char *identifier = class_list_cell(claim->list, person->row, ROLE_ID);
    return words == 0 || (found > 0 && !lacks_plain_word) ||
           text_starts_with(identifier, claim->student->name);
}

static bool by_submission(const claim_t *claim, const person_t *person)
{
    const student_t *student = claim->student;
    if (student->scheme == SCHEME_PRAIRIELEARN && claim->list->kind == LIST_PRAIRIELEARN)
        return strings_have(&person->submissions,
                            units_label("%" PRIu64, student->latest->version).text);
    return !*student->email && has_submitted(person, student);
}

/* "Team 1.1" and "Team 11" have the same letters and digits, but not the same numbers. */
static bool have_same_numbers(const char *a, const char *b)
{
    for (size_t length = 1; length > 0; a += length, b += length) {
        a += strcspn(a, DIGITS);
        b += strcspn(b, DIGITS);
        length = strspn(a, DIGITS);
        if (length != strspn(b, DIGITS) || strncmp(a, b, length) != 0)
            return false;
    }
    return true;
}

/* Platforms change the punctuation of a name, and Canvas drops it. */
static bool may_be_group(const claim_t *claim, const char *group)
{
    char *folded = person_fold(group);
    bool is_alike = strcmp(folded, claim->folded) == 0;
    free(folded);
    return is_alike && (claim->student->scheme == SCHEME_CANVAS ||
                        have_same_numbers(group, claim->student->name));
}

static bool by_group(const claim_t *claim, const person_t *person)
{
    scheme_t scheme = claim->student->scheme;
    /* Moodle's students in no group are listed under one, but each hands in alone. */
    if (!*person->group || !*claim->folded || scheme == SCHEME_GRADESCOPE ||
        (scheme == SCHEME_MOODLE && !*claim->id) || !may_be_group(claim, person->group))
        return false;
    if (scheme != SCHEME_CANVAS && strcasecmp(person->group, claim->student->name) == 0)
        return true;
    const people_t *people = &claim->list->people;
    for (const person_t *other = people->items; other < people->items + people->count; other++)
        if (strcasecmp(other->group, person->group) != 0 && may_be_group(claim, other->group))
            return false;
    return true;
}

static bool by_email(const claim_t *claim, const person_t *person)
{
    return *claim->email && strings_have(&person->aliases, claim->email);
}

static bool by_id(const claim_t *claim, const person_t *person)
{
    const student_t *student = claim->student;
    bool is_numbered = student->scheme == SCHEME_CANVAS || student->scheme == SCHEME_MOODLE;
    const char *id = *claim->id || is_numbered ? claim->id : claim->name;
    /* Without its metadata, a Gradescope id is only the number of the submission. */
    if (!*id || (student->scheme == SCHEME_GRADESCOPE && student->latest &&
                 student->id == student->latest->id))
        return false;
    bool is_own = strcmp(person->key, id) == 0 && shares_numbers(claim);
    bool is_alias = strings_have(&person->aliases, id);
    if (!is_numbered)
        return is_own || is_alias;
    /* Such a number may by chance be someone's at the school, and on Moodle it may be a group's. */
    if (is_own && student->scheme == SCHEME_CANVAS)
        return true;
    return (is_own || (is_alias && claim->list->kind == LIST_GENERIC)) &&
           names_agree(claim, person);
}

static bool is_login_of(const char *login, const char *email)
{
    return *login && text_starts_with(email, login) && email[strlen(login)] == '@';
}

static bool is_number(const char *key)
{
    return *key && !key[strspn(key, DIGITS)];
}

/* Whether the download and the list both give the school's number for a student, and differ. */
static bool has_other_number(const claim_t *claim, const person_t *person)
{
    const student_t *student = claim->student;
    bool is_platforms = student->scheme == SCHEME_CANVAS || student->scheme == SCHEME_MOODLE ||
                        (student->scheme == SCHEME_GRADESCOPE && student->latest &&
                         student->id == student->latest->id);
    if (is_platforms || !is_number(claim->id) || strcmp(person->key, claim->id) == 0 ||
        strings_have(&person->aliases, claim->id))
        return false;
    bool has_number = is_number(person->key) && shares_numbers(claim);
    for (size_t i = 0; i < person->aliases.count; i++)
        has_number = has_number || is_number(person->aliases.items[i]);
    return has_number;
}

static bool by_login(const claim_t *claim, const person_t *person)
{
    for (size_t i = 0; i < person->aliases.count; i++)
        if (is_login_of(person->aliases.items[i], claim->email) ||
            (!*claim->email && is_login_of(claim->name, person->aliases.items[i])))
            return !has_other_number(claim, person);
    return false;
}

bool matching_knows(const class_list_t *list, const char *name)
{
    char *key = person_key(name);
    bool knows = false;
    for (size_t i = 0; list && *key && i < list->people.count; i++) {
        const person_t *person = &list->people.items[i];
        knows = knows || strcmp(person->key, key) == 0 || strcasecmp(person->group, name) == 0;
        for (size_t a = 0; a < person->aliases.count; a++)
            knows = knows || strcmp(person->aliases.items[a], key) == 0 ||
                    is_login_of(key, person->aliases.items[a]);
    }
    free(key);
    return knows;
}

/* In either order, as "Last, First" and "First Last" are. */
static bool by_name(const claim_t *claim, const person_t *person)
{
    bool has_other_id =
        *claim->id && *person->key && claim->list->kind != LIST_GENERIC && shares_numbers(claim);
    const char *comma = strchr(person->name, ',');
    const char *split = comma ? comma : strrchr(person->name, ' ');
    char *turned = text_format("%s%.*s", split ? split : "",
                               split ? (int)(split - person->name) : 0, person->name);
    char *forms[] = {person_fold(person->name), person_fold(turned)};
    bool is_same = strcmp(forms[0], claim->folded) == 0 || strcmp(forms[1], claim->folded) == 0;
    free(turned);
    free(forms[0]);
    free(forms[1]);
    bool has_other_email = *claim->email && *person->email && !by_email(claim, person);
    return is_same && *claim->folded && !has_other_id && !has_other_email &&
           !has_other_number(claim, person);
}

static bool has_part(const char *name, const char *key)
{
    enum { SHORTEST = 3 };
    for (const char *at = name; strlen(key) >= SHORTEST && (at = strstr(at, key)); at++) {
        const char *end = at + strlen(key);
        if ((at == name || strchr(SEPARATORS, at[-1])) &&
            (strchr(SEPARATORS, *end) || strcmp(end, "mm") == 0))
            return true;
    }
    return false;
}

/* As in 650001mm.c, or a clone called malloclab-LOGIN. */
static bool by_part(const claim_t *claim, const person_t *person)
{
    bool found = shares_numbers(claim) && has_part(claim->name, person->key);
    for (size_t i = 0; i < person->aliases.count; i++)
        found = found || has_part(claim->name, person->aliases.items[i]);
    return found && claim->student->scheme == SCHEME_PLAIN;
}

/* In order of trust. A guess may not take someone who is already matched, and is noted. */
static const struct {
    bool (*matches)(const claim_t *claim, const person_t *person);
    bool is_for_groups;
    const char *guess;
} ways[] = {
    {by_submission, true, NULL},
    {by_email, false, NULL},
    {by_group, true, NULL},
    {by_id, false, NULL},
    {by_login, false, "the part of an email before the @"},
    {by_name, false, "name alone"},
    {by_part, false, "part of the name"},
};

static void take_person(roster_t *roster, student_t *student, const person_t *person)
{
    student->person = person;
    student->name = name_of(person);
    student->id = *person->id ? person->id : student->id;
    student->email = *person->email ? person->email : student->email;
    if (person->lateness.handed_in || person->lateness.late != LATE_UNKNOWN) {
        time_t known = student->lateness.handed_in;
        late_t marked = student->lateness.late;
        student->lateness = person->lateness;
        student->lateness.handed_in = known ? known : person->lateness.handed_in;
        student->lateness.late = marked != LATE_UNKNOWN ? marked : person->lateness.late;
    }
    if (strncasecmp(class_list_cell(roster->list, person->row, ROLE_STATUS), "Draft", 5) == 0)
        roster_note(roster, student, "it is a draft that was not submitted");
}

static void try_way(roster_t *roster, size_t index, size_t way, bool *is_taken)
{
    const people_t *people = &roster->list->people;
    student_t work = roster->students.items[index];
    claim_t claim = claim_of(roster, &work);
    LIST_OF(size_t) found = {0};
    for (size_t i = 0; i < people->count; i++)
        if (ways[way].matches(&claim, &people->items[i]))
            LIST_PUSH(found, i);
    bool is_clear = found.count == 1 || ways[way].is_for_groups;
    for (size_t i = 0; is_clear && i < found.count; i++) {
        if (ways[way].guess && is_taken[found.items[i]])
            continue;
        student_t *student = row_for_member(roster, index, &work, i == 0);
        take_person(roster, student, &people->items[found.items[i]]);
        is_taken[found.items[i]] = true;
        if (ways[way].guess)
            roster_note(roster, student, "%s is matched to the roster by %s", work.name,
                        ways[way].guess);
    }
    free(found.items);
    claim_free(&claim);
}

static bool is_named_after(const roster_t *roster, const node_t *node, const person_t *person)
{
    const char *dot = node->kind == NODE_FILE ? strrchr(node->name, '.') : NULL;
    char *stem =
        text_format("%.*s", dot ? (int)(dot - node->name) : (int)strlen(node->name), node->name);
    student_t work = {.name = stem, .id = "", .email = "", .scheme = SCHEME_PLAIN};
    claim_t claim = claim_of(roster, &work);
    bool is_theirs = false;
    for (size_t way = 0; way < COUNT_OF(ways); way++)
        is_theirs = is_theirs || ways[way].matches(&claim, person);
    claim_free(&claim);
    free(stem);
    return is_theirs;
}

/* Someone with no work may have handed in what was passed over, such as LOGIN.pdf. */
static void claim_strays(roster_t *roster, student_t *student, node_t *node)
{
    if (node->fate == FATE_UNMATCHED && node->is_notable &&
        is_named_after(roster, node, student->person)) {
        student->unreadable =
            roster_keep(roster, "there is no C file in what was handed in: %s", node->name);
        node->fate = FATE_UNUSED;
        node->owner = student->label;
        node->is_notable = false;
        free(node->reason);
        node->reason = memory_copy_string(node->trouble ? node->trouble : "it is not a C file");
    }
    for (size_t i = 0; node->fate == FATE_NONE && i < node->children.count; i++)
        claim_strays(roster, student, node->children.items[i]);
}

static void withhold(roster_t *roster, student_t *student, const char *why)
{
    student->withheld = why;
    roster_note(roster, student, "%s", why);
}

static void match_all(roster_t *roster)
{
    const people_t *people = &roster->list->people;
    bool *is_taken = memory_new(people->count, sizeof *is_taken);
    for (size_t way = 0; way < COUNT_OF(ways); way++)
        for (size_t i = 0; i < roster->students.count; i++)
            if (!roster->students.items[i].person)
                try_way(roster, i, way, is_taken);
    for (size_t i = 0; i < roster->students.count; i++) {
        student_t *student = &roster->students.items[i];
        if (student->person)
            continue;
        withhold(roster, student, "it matches no one on the roster");
        if (student->uploads.count > 0)
            student->uploads.items[student->uploads.count - 1].node->is_unlisted = true;
    }
    for (size_t i = 0; i < people->count; i++) {
        if (is_taken[i])
            continue;
        student_t *student = roster_add_row(roster, name_of(&people->items[i]), "");
        take_person(roster, student, &people->items[i]);
        if (student->lateness.late != LATE_UNKNOWN)
            mark_missing(roster, student, "the worksheet");
        claim_strays(roster, student, &roster->download.root);
    }
    free(is_taken);
}

static bool are_one_person(const student_t *a, const student_t *b)
{
    if (a->person || b->person)
        return a->person == b->person;
    if (*a->email && strcasecmp(a->email, b->email) == 0)
        return true;
    return *a->id && a->scheme == b->scheme && strcmp(a->id, b->id) == 0;
}

void matching_apply_list(roster_t *roster)
{
    if (roster->list)
        match_all(roster);
    /* An import would keep whichever of the two came last. */
    student_t *students = roster->students.items;
    for (size_t i = 0; i < roster->students.count; i++)
        for (size_t other = 0; !students[i].withheld && other < roster->students.count; other++)
            if (other != i && are_one_person(&students[i], &students[other]))
                withhold(roster, &students[i],
                         roster_keep(roster, "another submission, %s, has the same id",
                                     students[other].label));
}
