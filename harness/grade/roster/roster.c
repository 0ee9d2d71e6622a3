/* Keeps the students of a download, and puts the steps that settle them in order. */
#include "harness/base/utf8.h"
#include "harness/grade/roster/parts.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#define MAX_SLUG 80

const char *roster_keep(roster_t *roster, const char *format, ...)
{
    text_t text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    return LIST_PUSH(roster->strings, text_take(&text));
}

void roster_note(roster_t *roster, student_t *student, const char *format, ...)
{
    text_t text = {0};
    text_printf(&text, "%s%s", student->notes, *student->notes ? "; " : "");
    TEXT_ADD_ARGUMENTS(&text, format);
    student->notes = LIST_PUSH(roster->strings, text_take(&text));
}

student_t *roster_add_row(roster_t *roster, const char *name, const char *id)
{
    LIST_PUSH(roster->students, (student_t){.name = name,
                                            .id = id,
                                            .email = "",
                                            .notes = "",
                                            .is_absent = true,
                                            .label = name,
                                            .key = id});
    return &roster->students.items[roster->students.count - 1];
}

/* Where it is tells apart students who have only a name. What looks like an id may be a date or a
 * lab's number, so the name must agree too. */
void roster_enrol(roster_t *roster, node_t *node, naming_t naming)
{
    const char *key = roster_keep(roster, "%d %s/%s", (int)naming.scheme, naming.student,
                                  naming.scheme == SCHEME_PLAIN ? node->shown : naming.id);
    student_t *student = NULL;
    for (size_t i = roster->students.count; i-- > 0 && !student;)
        if (strcmp(roster->students.items[i].key, key) == 0)
            student = &roster->students.items[i];
    if (!student) {
        student = roster_add_row(roster, naming.student, naming.id);
        student->email = strchr(naming.student, '@') ? naming.student : "";
        student->is_absent = false;
        student->key = key;
        student->scheme = naming.scheme;
    }
    roster->schemes |= 1U << naming.scheme;
    LIST_PUSH(student->uploads, (upload_t){node, naming});
}

bool roster_is_usual(const roster_t *roster, node_t *node, const char *name)
{
    if (node->kind != NODE_FILE)
        return false;
    char *tidy = download_tidy_name(name, node->is_disguised);
    const course_t *course = roster->course;
    for (size_t i = 0; !course && course_at(i); i++)
        if (strcmp(course_at(i)->file, tidy) == 0 && strcmp(tidy, "mm.c") != 0)
            course = node_allocator(node, NULL);
    bool is_usual = strcmp(tidy, "mm.c") == 0 || (course && strcasecmp(course->file, tidy) == 0);
    free(tidy);
    return is_usual;
}

const course_t *roster_course(roster_t *roster, size_t *agreeing)
{
    LIST_OF(const course_t *) votes = {0};
    for (size_t i = 0; i < roster->students.count; i++) {
        const handin_t *chosen = choice_allocator(roster, &roster->students.items[i]);
        if (chosen)
            LIST_PUSH(votes, node_allocator(chosen->node, NULL));
    }
    const course_t *best = NULL;
    *agreeing = 0;
    for (size_t c = 0; course_at(c); c++) {
        size_t count = 0;
        for (size_t i = 0; i < votes.count; i++)
            count += votes.items[i] == course_at(c);
        if (count > *agreeing) {
            *agreeing = count;
            best = course_at(c);
        }
    }
    free(votes.items);
    return best;
}

static int compare_students(const void *a, const void *b)
{
    const student_t *x = a, *y = b;
    int order = strcmp(x->name, y->name);
    order = order ? order : strcmp(x->key, y->key);
    order = order ? order : strcmp(x->id, y->id);
    return order ? order : strcmp(x->email, y->email);
}

static bool slug_is_taken(const roster_t *roster, const char *slug)
{
    for (size_t i = 0; i < roster->students.count; i++)
        if (roster->students.items[i].slug && strcasecmp(roster->students.items[i].slug, slug) == 0)
            return true;
    return false;
}

static void add_slug_characters(text_t *slug, const char *at, size_t most)
{
    while (*at && slug->length < most) {
        const char *start = at;
        uint32_t c = utf8_next(&at);
        bool kept = c < 0x80 ? isalnum((int)c) || (slug->length > 0 && strchr("@.-", (int)c))
                             : c >= 0xc0 && c != UTF8_INVALID && (c < 0x2000 || c > 0x206f);
        text_append(slug, kept ? start : "_", kept ? (size_t)(at - start) : 1);
    }
}

static const char *choose_slug(roster_t *roster, const student_t *student)
{
    enum { MAX_ID = 20 };
    text_t base = {0};
    add_slug_characters(&base, *student->label ? student->label : "_", MAX_SLUG);
    if (*student->id && !strstr(student->label, student->id)) {
        text_add(&base, "-");
        add_slug_characters(&base, student->id, base.length + MAX_ID);
    }
    const char *slug = roster_keep(roster, "%s", text_string(&base));
    for (unsigned number = 2; slug_is_taken(roster, slug); number++)
        slug = roster_keep(roster, "%s-%u", text_string(&base), number);
    text_free(&base);
    return slug;
}

static void sort_and_name_files(roster_t *roster)
{
    qsort(roster->students.items, roster->students.count, sizeof(student_t), compare_students);
    for (size_t i = 0; i < roster->students.count; i++)
        if (!roster->students.items[i].slug)
            roster->students.items[i].slug = choose_slug(roster, &roster->students.items[i]);
}

static void list_files(roster_t *roster, const node_t *folder)
{
    for (size_t i = 0; i < folder->children.count; i++) {
        node_t *node = folder->children.items[i];
        ASSERT(node->fate != FATE_NONE || node_is_open(node));
        if (node->fate == FATE_NONE)
            node->fate = FATE_READ;
        if (node->kind != NODE_FOLDER || node->trouble)
            LIST_PUSH(roster->files, node);
        if (node->is_notable)
            LIST_PUSH(roster->strays, (stray_t){node->shown, node->reason});
        if (node->is_unlisted)
            LIST_PUSH(roster->strays, (stray_t){node->shown, "it matches no one on the roster"});
        list_files(roster, node);
    }
}

void roster_settle(roster_t *roster, const rubric_t *rubric)
{
    matching_label(roster);
    for (size_t i = 0; i < roster->students.count; i++)
        handin_settle(roster, &roster->students.items[i]);
    sort_and_name_files(roster); /* first, so that a list given later renames no saved grade */
    matching_add_submitters(roster);
    matching_apply_list(roster);
    sort_and_name_files(roster);
    for (size_t i = 0; i < roster->students.count; i++) {
        student_t *student = &roster->students.items[i];
        student->penalty = lateness_judge(student->lateness, roster->due, rubric);
    }
    /* A group has one page of feedback, and handed in at one time; the least penalty is everyone's.
     */
    for (size_t i = 0; i < roster->students.count; i++) {
        student_t *student = &roster->students.items[i];
        for (size_t other = 0; other < roster->students.count; other++)
            if (roster->students.items[other].slug == student->slug &&
                roster->students.items[other].penalty.penalty < student->penalty.penalty)
                student->penalty = roster->students.items[other].penalty;
    }
    list_files(roster, &roster->download.root);
}

void roster_free(roster_t *roster)
{
    for (student_t *student = roster->students.items;
         student < roster->students.items + roster->students.count; student++) {
        if (student->is_partner)
            continue;
        for (size_t i = 0; i < student->uploads.count; i++)
            naming_free(&student->uploads.items[i].naming);
        free(student->uploads.items);
        free(student->files.items);
    }
    free(roster->students.items);
    free((void *)roster->files.items);
    free(roster->strays.items);
    people_free(&roster->submitters);
    strings_free(&roster->strings);
    download_free(&roster->download);
}
