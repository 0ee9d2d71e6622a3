/* Tells what a folder or an archive is: a platform's download, a class, a student or the handout.
 */
#include "harness/base/paths.h"
#include "harness/grade/roster/parts.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

/* Of two that read as many names, the first is the less likely to do so by chance. */
static const scheme_t schemes[] = {SCHEME_MOODLE,       SCHEME_GRADESCOPE, SCHEME_BLACKBOARD,
                                   SCHEME_PRAIRIELEARN, SCHEME_AUTOLAB,    SCHEME_CANVAS,
                                   SCHEME_HANDIN};

static bool is_among(const char *name, const char *names)
{
    char *word = text_format(" %s ", name);
    bool is_there = !strchr(name, ' ') && strstr(names, word);
    free(word);
    return is_there;
}

static bool has_child(const node_t *folder, const char *names)
{
    for (size_t i = 0; i < folder->children.count; i++)
        if (is_among(folder->children.items[i]->name, names))
            return true;
    return false;
}

static bool has_handout_files(const node_t *folder)
{
    return has_child(folder, " mdriver.c memlib.c test_harness.c ");
}

bool survey_has_work(const roster_t *roster, node_t *node)
{
    if (node->kind == NODE_HIDDEN)
        return false;
    for (size_t i = 0; i < node->children.count; i++)
        if (survey_has_work(roster, node->children.items[i]))
            return true;
    return node_is_unread_work(node) || roster_is_usual(roster, node, node->name) ||
           node_allocator(node, roster->course);
}

static bool is_named_handout(const roster_t *roster, const node_t *node)
{
    const char *given = roster->course ? roster->course->handout_folder : NULL;
    char *stem = text_format(
        "%.*s", (int)(strlen(node->name) - download_archive_ending(node->name)), node->name);
    char *folded = person_fold(stem);
    bool is_handout =
        is_among(folded, " handout malloclabhandout mallochandout starter startercode ") ||
        (given && paths_are_same_file(node->shown, given));
    free(folded);
    free(stem);
    return is_handout;
}

bool survey_is_handout(const roster_t *roster, const node_t *folder, node_t *node)
{
    static const char files[] =
        " mdriver.c memlib.c fsecs.c fcyc.c clock.c ftimer.c stree.c mm-naive.c mm-implicit.c "
        "mm-textbook.c mm-baseline.c mm-common.c test_harness.c segment.c bump.c ";
    if (node->kind != NODE_FILE)
        return is_named_handout(roster, node) ||
               (is_among(node->name, " traces tracefiles ") && !survey_has_work(roster, node));
    const strings_t *own = roster->course ? &roster->course->handout : &(strings_t){0};
    bool is_its_file = is_among(node->name, files) || strings_have(own, node->name) ||
                       roster_is_usual(roster, node, node->name);
    return is_its_file && has_handout_files(folder);
}

static bool is_students(const roster_t *roster, const node_t *folder, node_t *node)
{
    return survey_has_work(roster, node) && !survey_is_handout(roster, folder, node);
}

const node_t *survey_sole_work(const roster_t *roster, const node_t *folder)
{
    const node_t *sole = NULL;
    for (size_t i = 0; i < folder->children.count; i++) {
        if (!is_students(roster, folder, folder->children.items[i]))
            continue;
        if (sole)
            return NULL;
        sole = folder->children.items[i];
    }
    return sole;
}

/* A slash in PrairieLearn's name for a question makes folders, so a folder is read by a file in it.
 */
static bool parse(const vote_t *vote, const node_t *node, naming_t *naming)
{
    if (node->kind == NODE_HIDDEN)
        return false;
    text_t name = {0};
    text_add(&name, node->name);
    while (vote->scheme == SCHEME_PRAIRIELEARN && node->kind == NODE_FOLDER &&
           node->children.count) {
        node = node->children.items[node->children.count - 1];
        text_printf(&name, "/%s", node->name);
    }
    bool fits =
        naming_parse(vote->scheme, name.bytes, node->kind == NODE_FOLDER, &vote->hints, naming);
    text_free(&name);
    return fits;
}

bool survey_fits(const vote_t *vote, const node_t *node)
{
    naming_t naming;
    bool fits = parse(vote, node, &naming);
    if (fits)
        naming_free(&naming);
    return fits;
}

/* Counts the names that fit. False if a scheme that fits so few may do so by chance. */
static bool count_votes(const roster_t *roster, const node_t *folder, bool is_class, vote_t *vote)
{
    size_t with_work = 0, others = 0;
    bool is_certain = false, shares_submission = false;
    uint64_t attachment = 0;
    naming_t last = naming_plain("", ""), naming;
    for (size_t i = 0; i < folder->children.count; i++) {
        if (!parse(vote, folder->children.items[i], &naming))
            continue;
        vote->is_clear = vote->is_clear || naming.is_certain ||
                         (vote->fitting > 0 && strcmp(naming.student, last.student) != 0);
        vote->fitting++;
        is_certain = is_certain || naming.is_certain;
        attachment = !*naming.doubt && naming.version ? naming.version : attachment;
        shares_submission = shares_submission || (naming.version == last.version &&
                                                  strcmp(naming.student, last.student) != 0);
        naming_free(&last);
        last = naming;
    }
    naming_free(&last);
    vote->hints.attachment = attachment;
    if (vote->fitting == 0 || vote->hints.is_chosen)
        return vote->fitting > 0;
    if (is_certain) /* on Autolab, a number in the hand-in's name is the same for everyone */
        return vote->scheme != SCHEME_PRAIRIELEARN || !shares_submission;
    for (size_t i = 0; i < folder->children.count; i++) {
        node_t *node = folder->children.items[i];
        if (is_students(roster, folder, node))
            ++*(survey_fits(vote, node) ? &with_work : &others);
    }
    return with_work >= others && (with_work > 0 || is_class);
}

vote_t survey_vote(const roster_t *roster, const node_t *folder, bool is_class)
{
    vote_t best = {.scheme = SCHEME_PLAIN};
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        vote_t vote = {.scheme = schemes[i],
                       .hints = {.list = roster->list, .is_chosen = roster->chosen == schemes[i]}};
        if ((!roster->chosen || vote.hints.is_chosen) &&
            count_votes(roster, folder, is_class, &vote) && vote.fitting > best.fitting)
            best = vote;
    }
    return best;
}

/* What is directly in a folder. */
typedef struct {
    bool has_usual;  /* a file such as mm.c, or a src/ with work */
    size_t projects; /* folders and archives with work */
    size_t files;    /* allocators that are not named as drafts are, such as alice.c */
    size_t numbered; /* those of them such as 650001mm.c */
} contents_t;

static bool is_usual_entry(const roster_t *roster, node_t *node)
{
    if (node->kind == NODE_FOLDER)
        return strcmp(node->name, "src") == 0 && survey_has_work(roster, node);
    return roster_is_usual(roster, node, node->name);
}

static bool has_usual(const roster_t *roster, const node_t *folder)
{
    for (size_t i = 0; i < folder->children.count; i++)
        if (is_usual_entry(roster, folder->children.items[i]))
            return true;
    return false;
}

static contents_t count_contents(const roster_t *roster, const node_t *folder)
{
    contents_t found = {.has_usual = has_usual(roster, folder)};
    for (size_t i = 0; i < folder->children.count; i++) {
        node_t *node = folder->children.items[i];
        if (is_usual_entry(roster, node) || !is_students(roster, folder, node))
            continue;
        if (node->kind != NODE_FILE) {
            /* Beside mm.c, one archive is most likely what `make handin` made of it. */
            found.projects += node->kind == NODE_FOLDER || !found.has_usual;
            found.files += node->kind == NODE_ARCHIVE && found.has_usual;
        } else if (!found.has_usual || !text_starts_with(node->name, "mm")) {
            found.files++;
            found.numbered += isdigit((unsigned char)*node->name) != 0;
        }
    }
    return found;
}

size_t survey_projects(const roster_t *roster, const node_t *folder)
{
    return has_usual(roster, folder) ? 0 : count_contents(roster, folder).projects;
}

bool survey_is_class(const roster_t *roster, const node_t *node, bool is_alone)
{
    if (!node_is_open(node))
        return false;
    bool is_project = has_usual(roster, node);
    if (is_project && !is_alone)
        return false;
    /* Among students, one who has dated backups is not to be taken for a download. */
    vote_t vote = survey_vote(roster, node, is_alone && !is_project);
    if (is_alone || roster->chosen ? vote.fitting > is_project : vote.fitting > 1 && vote.is_clear)
        return true;
    if (is_alone) {
        contents_t found = count_contents(roster, node);
        if (found.projects + found.files >= (is_project ? 3 : 2) || found.numbered > 0)
            return true;
    }
    const node_t *sole = is_project ? NULL : survey_sole_work(roster, node);
    return sole && survey_is_class(roster, sole, is_alone);
}

/* Whether some scheme reads the name as one student's, and is sure of it if that is asked. */
static bool is_named_upload(const roster_t *roster, const node_t *node, bool must_be_certain)
{
    bool fits = false;
    for (size_t i = 0; i < COUNT_OF(schemes) && !fits; i++) {
        vote_t vote = {.scheme = schemes[i], .hints = {.list = roster->list}};
        naming_t naming;
        if (!naming_parse(vote.scheme, node->name, node->kind == NODE_FOLDER, &vote.hints, &naming))
            continue;
        fits = naming.is_certain || !must_be_certain;
        naming_free(&naming);
    }
    return fits;
}

bool survey_is_named_class(const roster_t *roster, const node_t *node)
{
    if (!node_is_open(node) || is_named_upload(roster, node, true))
        return false;
    if (survey_is_class(roster, node, false))
        return true;
    bool is_among_others = roster->download.root.children.count > 1;
    bool is_archive = node->kind == NODE_ARCHIVE;
    if (is_archive && is_among_others && is_named_upload(roster, node, false))
        return false;
    if (survey_is_class(roster, node, true))
        return true;
    if (is_archive && (is_among_others || is_named_upload(roster, node, false)))
        return false;
    contents_t found = count_contents(roster, node);
    return !found.has_usual || found.projects > 0 || found.files >= 2;
}
