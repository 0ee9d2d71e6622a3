/* Picks the allocator among one student's files: their own work, and not a starter or a backup. */
#include "harness/base/paths.h"
#include "harness/grade/roster/content.h"
#include "harness/grade/roster/parts.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#define SOURCE_FOLDER_NAME "src"

enum { RANKS = 10 };

static const char *const given_words[] = {"example", "examples", "reference", "textbook", NULL};
static const char *const copy_words[] = {"backup", "backups", "bak",    "old",   "orig", "original",
                                         "copy",   "draft",   "drafts", "naive", NULL};
static const char *const handout_words[] = {"handout", "starter", NULL};

/* How many of a path's runs of letters are among the words. */
static size_t count_words(const char *path, const char *const *words)
{
    size_t count = 0;
    while (*path) {
        size_t length = 0;
        while (isalpha((unsigned char)path[length]))
            length++;
        for (const char *const *word = words; *word; word++)
            count += strlen(*word) == length && strncasecmp(path, *word, length) == 0;
        path += length ? length : 1;
    }
    return count;
}

size_t choice_root_length(const char *main)
{
    size_t length = (size_t)(paths_base_name(main) - main), source = strlen(SOURCE_FOLDER_NAME "/");
    bool is_in_source = length >= source &&
                        text_starts_with(main + length - source, SOURCE_FOLDER_NAME "/") &&
                        (length == source || main[length - source - 1] == '/');
    return is_in_source ? length - source : length;
}

/* src/mm.c is further down than mm.c, but not so far as other/mm.c. */
static size_t depth_of(const char *name)
{
    size_t root = choice_root_length(name), depth = name + root != paths_base_name(name);
    for (size_t i = 0; i < root; i++)
        depth += name[i] == '/' ? 2 : 0;
    return depth;
}

bool choice_is_likely(const roster_t *roster, const handin_t *file)
{
    return roster_is_usual(roster, file->node, paths_base_name(file->name)) ||
           node_allocator(file->node, roster->course);
}

static bool has_usual_name(const roster_t *roster, const handin_t *file)
{
    const char *name = paths_base_name(file->name);
    return file->node->kind == NODE_FILE &&
           (roster->course ? strcmp(name, roster->course->file) == 0
                           : roster_is_usual(roster, file->node, name));
}

/* Beside or below mm.c, an allocator of another name may be one that came with the handout, so it
 * does not replace even an untouched mm.c. */
static bool is_overshadowed(const roster_t *roster, const student_t *student, const handin_t *file)
{
    if (has_usual_name(roster, file))
        return false;
    for (const handin_t *other = student->files.items;
         other < student->files.items + student->files.count; other++)
        if (other->archive == file->archive && has_usual_name(roster, other) &&
            strncmp(file->name, other->name, choice_root_length(other->name)) == 0)
            return true;
    return false;
}

/* Higher is better, and the first difference decides. The usual name counts even if the file is too
 * broken to recognise, or cannot be read; failing all allocators, any C file does. */
static void rank_file(const roster_t *roster, const student_t *student, const handin_t *file,
                      uint64_t ranks[RANKS])
{
    bool is_likely = choice_is_likely(roster, file);
    const uint64_t found[RANKS] = {
        1 + is_likely,
        is_likely && !is_overshadowed(roster, student, file),
        UINT64_MAX - count_words(file->name, given_words),
        !is_likely || !content_is_starter(file->node->path),
        UINT64_MAX - count_words(file->name, copy_words),
        !file->archive || count_words(file->archive->name, handout_words) == 0,
        2U * has_usual_name(roster, file) + !file->node->is_disguised,
        !file->archive,
        file->upload->naming.version,
        UINT64_MAX - depth_of(file->name),
    };
    memcpy(ranks, found, sizeof found);
}

const handin_t *choice_allocator(const roster_t *roster, const student_t *student)
{
    const handin_t *best = NULL;
    uint64_t best_ranks[RANKS] = {0}, ranks[RANKS];
    for (const handin_t *file = student->files.items;
         file < student->files.items + student->files.count; file++) {
        if (!download_is_c(paths_base_name(file->name)) || file->node->kind != NODE_FILE)
            continue;
        rank_file(roster, student, file, ranks);
        size_t i = 0;
        while (i < RANKS - 1 && ranks[i] == best_ranks[i])
            i++;
        if (ranks[i] > best_ranks[i]) {
            best = file;
            memcpy(best_ranks, ranks, sizeof ranks);
        }
    }
    return best;
}
