/* One student's files: which versions count, what comes with the allocator, and each one's fate. */
#include "harness/base/paths.h"
#include "harness/grade/roster/content.h"
#include "harness/grade/roster/parts.h"

#include <stdlib.h>

/* On Canvas a version replaces the earlier files of its name; elsewhere, all earlier files. */
static bool replaces(const naming_t *later, const naming_t *earlier)
{
    if (later->scheme != SCHEME_CANVAS)
        return later->version > earlier->version && strcmp(later->question, earlier->question) == 0;
    unsigned later_repeat, earlier_repeat;
    char *a = naming_first_upload(later->file, &later_repeat);
    char *b = naming_first_upload(earlier->file, &earlier_repeat);
    bool is_later = later->version == earlier->version ? later_repeat > earlier_repeat
                                                       : later->version > earlier->version;
    is_later = is_later && strcmp(a, b) == 0;
    free(a);
    free(b);
    return is_later;
}

/* Blackboard writes one beside the files of each attempt. */
static bool is_receipt(const upload_t *upload)
{
    return upload->naming.scheme == SCHEME_BLACKBOARD && !*upload->naming.file;
}

static const upload_t *find_replacement(const student_t *student, const upload_t *upload)
{
    const upload_t *latest = upload;
    for (const upload_t *other = student->uploads.items;
         other < student->uploads.items + student->uploads.count; other++) {
        bool says_more = latest != upload && is_receipt(latest) &&
                         other->naming.version == latest->naming.version;
        if (says_more || replaces(&other->naming, &latest->naming))
            latest = other;
    }
    return latest == upload ? NULL : latest;
}

static void collect(roster_t *roster, student_t *student, handin_t file)
{
    node_t *node = file.node;
    if (!node_is_open(node) || (node->kind == NODE_ARCHIVE && node->children.count == 0)) {
        char *tidy = download_tidy_name(file.name, node->is_disguised);
        file.name = roster_keep(roster, "%s", tidy);
        free(tidy);
        LIST_PUSH(student->files, file);
        return;
    }
    for (size_t i = 0; i < node->children.count; i++) {
        node_t *child = node->children.items[i];
        char *name = text_format("%s%s%s", file.name, *file.name ? "/" : "", child->name);
        collect(roster, student,
                (handin_t){.node = child,
                           .upload = file.upload,
                           .archive = node->kind == NODE_ARCHIVE ? node : file.archive,
                           .name = name});
        free(name);
    }
}

/* The student's own name for an upload. It becomes part of a path, so it cannot be "..". */
static char *own_name(const upload_t *upload)
{
    const naming_t *naming = &upload->naming;
    unsigned repeat;
    char *file = naming->scheme == SCHEME_CANVAS ? naming_first_upload(naming->file, &repeat)
                                                 : memory_copy_string(naming->file);
    text_t name = {0};
    text_printf(&name, "%s%s%s", naming->question, *naming->question ? "/" : "", file);
    if (!*file && !node_is_open(upload->node))
        text_add(&name, upload->node->name);
    text_replace(&name, "..", "__");
    free(file);
    return text_take(&name);
}

void handin_collect(roster_t *roster, student_t *student)
{
    for (const upload_t *upload = student->uploads.items;
         upload < student->uploads.items + student->uploads.count; upload++) {
        if (question_is_other(roster, &upload->naming)) {
            node_account(upload->node, FATE_UNUSED, "it answers another question");
            continue;
        }
        const upload_t *later = find_replacement(student, upload);
        if (later) {
            node_account(upload->node, FATE_SUPERSEDED,
                         roster_keep(roster, "%s is later", later->node->shown));
            continue;
        }
        char *name = own_name(upload);
        if (is_receipt(upload))
            node_account(upload->node, FATE_READ, "it is the platform's receipt");
        collect(roster, student, (handin_t){.node = upload->node, .upload = upload, .name = name});
        free(name);
        if (!student->latest || upload->naming.version > student->latest->version)
            student->latest = &upload->naming;
    }
    if (!student->latest) {
        student->latest = &student->uploads.items->naming;
        student->unreadable = roster_keep(
            roster, "what was handed in is for other questions than %s", roster->question);
    }
}

static const char *source_name(const handin_t *main, const handin_t *file)
{
    size_t root = choice_root_length(main->name);
    bool is_beside = file->archive == main->archive && strncmp(file->name, main->name, root) == 0;
    if (file != main && (file->node->is_disguised || strcmp(file->name, main->name) == 0))
        return NULL;
    return is_beside && file->node->path && download_is_source(file->name) ? file->name + root
                                                                           : NULL;
}

/* Beside mm.c, such as mm-naive.c are the handout's examples or the student's drafts. */
static bool is_draft(const roster_t *roster, const handin_t *main, const handin_t *file)
{
    const char *usual = paths_base_name(main->name);
    size_t stem = (size_t)(usual - main->name) + strcspn(usual, "-_.");
    return strcmp(usual, roster->course->file) == 0 && file->source &&
           strncmp(file->name, main->name, stem) == 0 && !strchr(file->name + stem, '/') &&
           file->upload->naming.version <= main->upload->naming.version;
}

static void account_for(roster_t *roster, student_t *student, const handin_t *file)
{
    const handin_t *chosen = student->main;
    node_t *node = file->node;
    if (node->trouble) {
        node_account(node, node->kind == NODE_HIDDEN ? FATE_UNUSED : FATE_UNREADABLE,
                     node->trouble);
        node->is_notable = node->is_notable || node_is_unread_work(node);
    } else if (file == chosen) {
        node_account(node, FATE_GRADED, NULL);
    } else if (chosen && node_allocator(node, roster->course)) {
        node_account(node, FATE_UNUSED, "another allocator of this student's was graded");
        node->is_notable = !is_draft(roster, chosen, file);
    } else if (file->source) {
        node_account(node, FATE_GRADED, "it is beside the allocator, which may use it");
    } else if (chosen && download_is_source(file->name)) {
        node_account(node, FATE_UNUSED, "it is not in the allocator's folder");
    } else {
        node_account(node, FATE_UNUSED,
                     download_is_source(file->name) ? "there is no allocator to use it"
                                                    : "it is not a C file");
    }
}

static void set_owner(node_t *node, const char *owner)
{
    node->owner = owner;
    for (size_t i = 0; i < node->children.count; i++)
        set_owner(node->children.items[i], owner);
}

static const char *describe_trouble(roster_t *roster, const handin_t *file)
{
    return roster_keep(roster, "%s cannot be read: %s", file->name, file->node->trouble);
}

static const char *describe_files(roster_t *roster, const student_t *student)
{
    enum { MOST_NAMED = 3 };
    text_t names = {0};
    for (size_t i = 0; i < min_u64(student->files.count, MOST_NAMED); i++) {
        const handin_t *file = &student->files.items[i];
        text_printf(&names, "%s%s", i ? ", " : "", file->name);
        if (file->node->trouble)
            text_printf(&names, " (%s)", file->node->trouble);
    }
    if (student->files.count > MOST_NAMED)
        text_printf(&names, " and %zu more", student->files.count - MOST_NAMED);
    const char *words =
        roster_keep(roster, "there is no C file in what was handed in: %s", text_string(&names));
    text_free(&names);
    return words;
}

void handin_settle(roster_t *roster, student_t *student)
{
    handin_t *files = student->files.items;
    const handin_t *chosen = choice_allocator(roster, student), *unread = NULL;
    for (size_t i = student->files.count; i-- > 0;)
        if (node_is_unread_work(files[i].node) && (unread != chosen || !chosen))
            unread = &files[i];
    /* A starter, or a C file that is no allocator, is not graded in place of what was not read. */
    if (unread && (!chosen || chosen == unread || !choice_is_likely(roster, chosen) ||
                   content_is_starter(chosen->node->path)))
        student->unreadable = describe_trouble(roster, unread);
    else if (!chosen && student->files.count > 0)
        student->unreadable = describe_files(roster, student);
    else if (unread)
        student->unread = describe_trouble(roster, unread);
    student->main = chosen = student->unreadable ? NULL : chosen;
    student->latest = chosen ? &chosen->upload->naming : student->latest;
    student->lateness = student->latest->lateness;

    size_t rivals = 0;
    for (size_t i = 0; i < student->files.count; i++) {
        files[i].source = chosen ? source_name(chosen, &files[i]) : NULL;
        account_for(roster, student, &files[i]);
        rivals += chosen && &files[i] != chosen && !files[i].node->trouble &&
                  choice_is_likely(roster, &files[i]);
    }
    for (size_t i = 0; i < student->uploads.count; i++)
        set_owner(student->uploads.items[i].node, student->label);
    if (*student->latest->doubt)
        roster_note(roster, student, "%s", student->latest->doubt);
    if (chosen && chosen->node->is_disguised)
        roster_note(roster, student, "%s is read as C", chosen->node->name);
    student->has_rivals = rivals > 0;
    if (chosen && rivals > 0)
        roster_note(roster, student, "of %zu allocators, %s is graded", rivals + 1, chosen->name);
    if (student->unread)
        roster_note(roster, student, "%s", student->unread);
}
