/* Goes through the folders that hold students, and gives each entry to its student or says why it
 * is nobody's. Stops if the names would make one student of several people. */
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/grade/roster/parts.h"

#include <stdlib.h>

static void pass_over(node_t *node, const char *reason)
{
    node_account(node, FATE_UNMATCHED, reason);
    node->is_notable = true;
}

/* alice.c, alice.zip or alice/; or for mm.c, which tells nobody apart, the folder that it is in. */
static naming_t name_plainly(const roster_t *roster, const node_t *folder, node_t *node)
{
    if (node->kind == NODE_FOLDER)
        return naming_plain(node->name, "");
    char *name = download_tidy_name(node->name, node->is_disguised);
    size_t ending = download_is_c(name) ? strlen(".c") : download_archive_ending(name);
    name[strlen(name) - ending] = '\0';
    char *parent = paths_folder_of(node->shown), *real = realpath(parent, NULL);
    const char *student = name;
    if (roster_is_usual(roster, node, node->name))
        student = folder->name ? folder->name : paths_base_name(real ? real : parent);
    naming_t naming = naming_plain(student, node->name);
    free(name);
    free(parent);
    free(real);
    return naming;
}

void roster_take_as_one(roster_t *roster)
{
    const node_t *root = &roster->download.root;
    ASSERT(root->children.count == 1);
    roster_enrol(roster, root->children.items[0],
                 name_plainly(roster, root, root->children.items[0]));
    handin_collect(roster, roster->students.items);
}

/* `name` is the path from the download's folder, since PrairieLearn's names can hold slashes. */
static void add_upload(roster_t *roster, const vote_t *vote, node_t *node, const char *name)
{
    naming_t naming;
    if (vote->scheme == SCHEME_PRAIRIELEARN && node->kind == NODE_FOLDER && !node->trouble) {
        for (size_t i = 0; i < node->children.count; i++) {
            char *path = paths_join(name, node->children.items[i]->name);
            add_upload(roster, vote, node->children.items[i], path);
            free(path);
        }
    } else if (node->kind == NODE_HIDDEN) {
        node_account(node, FATE_UNMATCHED, node->trouble);
    } else if (naming_parse(vote->scheme, name, node->kind == NODE_FOLDER, &vote->hints, &naming)) {
        roster_enrol(roster, node, naming);
    } else {
        pass_over(node, "its name is no student's");
    }
}

static bool read_metadata(roster_t *roster, const node_t *folder, node_t *node, text_t *error)
{
    /* The YAML comes after the CSV, and says the same. */
    for (size_t i = 0; i < folder->children.count; i++) {
        const node_t *other = folder->children.items[i];
        if (download_is_metadata(other->name) && strcmp(other->name, node->name) > 0) {
            node_account(node, FATE_UNUSED, "submission_metadata.yml is read instead");
            return true;
        }
    }
    if (!node->path)
        return FAIL(error, "%s says whose each submission is, but cannot be read: %s", node->shown,
                    node->trouble ? node->trouble : "it is not text");
    node_account(node, FATE_READ, "it says whose each submission is");
    return gradescope_read_metadata(&roster->submitters, node->path, node->shown, roster->due != 0,
                                    error);
}

/* In a class of plain names, a folder with no C is still somebody's. */
static void add_unnamed(roster_t *roster, const node_t *folder, node_t *node, bool is_plain)
{
    bool is_work = download_is_c(node->name) || download_archive_ending(node->name) > 0 ||
                   survey_has_work(roster, node);
    if (survey_is_handout(roster, folder, node))
        pass_over(node, "it is taken to be the handout's");
    else if (is_work || (node->kind == NODE_FOLDER && is_plain))
        roster_enrol(roster, node, name_plainly(roster, folder, node));
    else if (node->trouble)
        pass_over(node, node->trouble);
    else if (node->kind == NODE_FILE)
        pass_over(node, "it is not a C file, and its name is no student's");
    else
        pass_over(node, "it holds no allocator, and its name is no student's");
}

/* What a scheme names as one student's is never searched for others, whatever names it holds. */
static bool holds_students(const roster_t *roster, const node_t *folder, const vote_t *vote,
                           node_t *node, const node_t *sole)
{
    if (folder == &roster->download.root) {
        bool is_upload = vote->fitting > 1 && node->kind != NODE_FOLDER && survey_fits(vote, node);
        return !is_upload && survey_is_named_class(roster, node);
    }
    return !survey_fits(vote, node) && !survey_is_handout(roster, folder, node) &&
           survey_is_class(roster, node, node == sole);
}

static bool add_class(roster_t *roster, const node_t *folder, text_t *error)
{
    bool is_root = folder == &roster->download.root, added = true;
    const node_t *sole = is_root ? NULL : survey_sole_work(roster, folder);
    node_t rest = {.name = folder->name}; /* the entries that are not classes themselves */
    vote_t vote = survey_vote(roster, folder, true);
    for (size_t i = 0; added && i < folder->children.count; i++) {
        node_t *node = folder->children.items[i];
        if (holds_students(roster, folder, &vote, node, sole))
            added = add_class(roster, node, error);
        else
            LIST_PUSH(rest.children, node);
    }
    bool is_wrapper = sole && rest.children.count < folder->children.count;
    if (is_root)
        vote = survey_vote(roster, &rest, true);
    for (size_t i = 0; added && i < rest.children.count; i++) {
        node_t *node = rest.children.items[i];
        if (node->kind == NODE_HIDDEN)
            node_account(node, FATE_UNMATCHED, node->trouble);
        else if (survey_fits(&vote, node))
            add_upload(roster, &vote, node, node->name);
        else if (vote.scheme == SCHEME_GRADESCOPE && download_is_metadata(node->name))
            added = read_metadata(roster, folder, node, error);
        else
            add_unnamed(roster, folder, node, vote.scheme == SCHEME_PLAIN && !is_wrapper);
    }
    free(rest.children.items);
    return added;
}

/* Why one student's uploads may be several people's: two of them, and how many there are. */
typedef struct {
    const node_t *first, *second;
    size_t count;
    bool is_grave; /* it is enough by itself to stop the run */
} clash_t;

/* Whether a name is such a word as lab, sec2 or student, which several people may share. */
static bool is_label(const char *name)
{
    static const char labels[] =
        " assignment class course cs file hw id lab malloc malloclab mm pa proj "
        "project s sec section student sub submission user ";
    label_t word = units_label(" %.*s ", (int)strcspn(name, "0123456789_-"), name);
    return strcasestr(labels, word.text) != NULL;
}

static bool is_own_allocator(const roster_t *roster, const upload_t *upload)
{
    unsigned repeat;
    char *file = naming_first_upload(upload->naming.file, &repeat);
    bool is_own = !roster_is_usual(roster, upload->node, file) && repeat == 0 &&
                  survey_has_work(roster, upload->node);
    free(file);
    return is_own;
}

/* Canvas gives only the last attempt, and in that no two files have one name. Nor does a student
 * often hand in two allocators and call neither what the course does. */
static clash_t find_canvas_clash(const roster_t *roster, const student_t *student)
{
    clash_t same = {0}, own = {0};
    const upload_t *uploads = student->uploads.items;
    for (size_t i = 0; i < student->uploads.count; i++) {
        clash_t clash = {uploads[i].node, NULL, 1, is_label(student->name)};
        for (size_t j = i + 1; j < student->uploads.count; j++) {
            if (strcmp(uploads[i].naming.file, uploads[j].naming.file) == 0 &&
                uploads[i].naming.version != uploads[j].naming.version) {
                clash.second = uploads[j].node;
                clash.count++;
            }
        }
        if (clash.second && clash.count > same.count)
            same = clash;
        if (is_own_allocator(roster, &uploads[i]))
            own = (clash_t){own.first ? own.first : uploads[i].node, uploads[i].node, own.count + 1,
                            false};
    }
    return same.count > 0 || own.count < student->uploads.count || own.count < 2 ? same : own;
}

static clash_t find_clash(const roster_t *roster, const student_t *student)
{
    const upload_t *first = student->uploads.items;
    if (student->scheme == SCHEME_CANVAS)
        return find_canvas_clash(roster, student);
    if (student->scheme == SCHEME_PLAIN) {
        clash_t clash = {.count = survey_projects(roster, first->node)};
        for (size_t i = 0; clash.count > 1 && i < first->node->children.count; i++) {
            node_t *node = first->node->children.items[i];
            if (!survey_has_work(roster, node))
                continue;
            clash.second = clash.first ? node : NULL;
            clash.first = clash.first ? clash.first : node;
        }
        return clash;
    }
    /* lab_1_mm.c and lab_2_mm.c may be two versions, or two students. Only a roster can tell. */
    if (first->naming.is_certain || matching_knows(roster->list, student->name))
        return (clash_t){0};
    enum { MANY_VERSIONS = 10 };
    size_t with_work = 0, count = student->uploads.count, all = 0;
    for (size_t i = 0; i < roster->students.count; i++)
        all += roster->students.items[i].uploads.count;
    /* Versions are the usual thing in these schemes, so it takes more than those to raise a doubt.
     */
    if (!is_label(student->name) && count < all && (count < MANY_VERSIONS || 2 * count <= all))
        return (clash_t){0};
    for (const upload_t *upload = first; upload < first + student->uploads.count; upload++) {
        with_work += survey_has_work(roster, upload->node);
        if (with_work > 1 || upload->naming.version != first->naming.version)
            return (clash_t){first->node, upload->node, 2, true};
    }
    return (clash_t){0};
}

/* One student with a second allocator or a backup is no cause to stop; that is listed with the
 * strays. */
static bool check_merges(roster_t *roster, text_t *error)
{
    enum { MANY_FILES = 3, MANY_FOLDERS = 5 };
    size_t suspects = 0;
    clash_t worst = {0};
    const student_t *merged = NULL;
    for (size_t i = 0; i < roster->students.count; i++) {
        student_t *student = &roster->students.items[i];
        clash_t clash = find_clash(roster, student);
        if (!clash.second)
            continue;
        suspects++;
        if (student->scheme != SCHEME_PLAIN)
            roster_note(roster, student, "%s and %s are taken to be one student's",
                        clash.first->name, clash.second->name);
        if (!worst.is_grave && (clash.is_grave || clash.count > worst.count)) {
            worst = clash;
            merged = student;
        }
    }
    if (!merged)
        return true;
    bool is_plain = merged->scheme == SCHEME_PLAIN;
    if (!worst.is_grave && 2 * suspects < roster->students.count &&
        worst.count < (is_plain ? MANY_FOLDERS : MANY_FILES))
        return true;
    text_printf(error,
                "%s and %s would be one student's, \"%s\", but look like different people's. "
                "Nobody was graded.\n",
                worst.first->shown, worst.second->shown, merged->name);
    if (is_plain)
        return FAIL(error, "If they are, name the folder that holds them as a path of its own. "
                           "If not, add --names plain");
    return FAIL(error, "If each file is a student's, add --names plain. If not, add --names %s",
                naming_scheme_name(merged->scheme));
}

static const node_t *first_stray(const node_t *node)
{
    const node_t *stray = node->is_notable ? node : NULL;
    for (size_t i = 0; !stray && i < node->children.count; i++)
        stray = first_stray(node->children.items[i]);
    return stray;
}

bool roster_find_students(roster_t *roster, text_t *error)
{
    const node_t *root = &roster->download.root, *first = root->children.items[0];
    if (root->children.count == 1 && first->trouble)
        return FAIL(error, "%s cannot be read: %s", first->shown, first->trouble);
    if (!add_class(roster, root, error))
        return false;
    const node_t *stray = first_stray(root);
    if (roster->students.count == 0 && stray)
        return FAIL(error, "there is no submission to grade; %s was passed over: %s", stray->shown,
                    stray->reason);
    if (roster->students.count == 0)
        return FAIL(error, "%s: there is no submission there", first->shown);
    if (roster->chosen && !(roster->schemes & 1U << roster->chosen))
        return FAIL(error, "no name in %s is of the form that --names %s reads, such as %s",
                    first->shown, naming_scheme_name(roster->chosen),
                    naming_example(roster->chosen));
    if ((!roster->chosen && !check_merges(roster, error)) || !question_settle(roster, error))
        return false;
    for (size_t i = 0; i < roster->students.count; i++)
        handin_collect(roster, &roster->students.items[i]);
    return true;
}
