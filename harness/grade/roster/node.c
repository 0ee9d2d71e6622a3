/* What a download's file is, by its name or its content, and the record of what became of it. */
#include "harness/grade/roster/download.h"

#include "harness/base/paths.h"
#include "harness/subject/load.h"

#include <strings.h>

static size_t ending_among(const char *name, const char *const *endings)
{
    size_t length = strlen(name);
    for (; *endings; endings++)
        if (length > strlen(*endings) &&
            strcasecmp(name + length - strlen(*endings), *endings) == 0)
            return strlen(*endings);
    return 0;
}

bool download_is_c(const char *name)
{
    return ending_among(name, (const char *[]){".c", NULL}) > 0;
}

bool download_is_source(const char *name)
{
    return ending_among(name, (const char *[]){".c", ".h", ".inc", ".def", NULL}) > 0;
}

bool download_is_metadata(const char *name)
{
    return strcmp(name, "submission_metadata.yml") == 0 ||
           strcmp(name, "submission_metadata.csv") == 0;
}

size_t download_archive_ending(const char *name)
{
    return ending_among(name, (const char *[]){".tar.gz", ".tar.bz2", ".tar.xz", ".tar.zst", ".zip",
                                               ".tar", ".tgz", ".gz", ".rar", ".7z", ".xz", ".bz2",
                                               ".tbz2", ".txz", ".zst", NULL});
}

char *download_tidy_name(const char *name, bool is_disguised)
{
    text_t tidy = {0};
    size_t disguise =
        download_archive_ending(name) + ending_among(name, (const char *[]){".txt", NULL});
    text_append(&tidy, name, strlen(name) - (is_disguised ? disguise : 0));
    if (download_is_c(tidy.bytes))
        tidy.bytes[tidy.length - 1] = 'c';
    else if (is_disguised)
        text_add(&tidy, ".c");
    if (strcasecmp(paths_base_name(tidy.bytes), "mm.c") == 0) /* where case means nothing */
        memcpy(tidy.bytes + tidy.length - strlen("mm.c"), "mm", 2);
    return text_take(&tidy);
}

bool node_is_unread_work(const node_t *node)
{
    return node->trouble && node->kind != NODE_HIDDEN &&
           (node->kind != NODE_FILE || download_is_source(node->name) ||
            download_archive_ending(node->name) > 0);
}

const course_t *node_allocator(node_t *node, const course_t *course)
{
    if (!node->is_examined || node->asked != course)
        node->answer = node->path ? load_is_allocator(node->path, course) : NULL;
    node->is_examined = true;
    node->asked = course;
    return node->answer;
}

void node_account(node_t *node, fate_t fate, const char *reason)
{
    if (node->fate == FATE_NONE) {
        node->fate = fate;
        node->reason = reason ? memory_copy_string(reason) : NULL;
    }
    for (size_t i = 0; i < node->children.count; i++)
        node_account(node->children.items[i], fate, reason);
}

const char *fate_name(fate_t fate)
{
    static const char *const names[FATE_COUNT] = {
        [FATE_GRADED] = "graded",       [FATE_SUPERSEDED] = "superseded",
        [FATE_UNUSED] = "unused",       [FATE_UNREADABLE] = "unreadable",
        [FATE_UNMATCHED] = "unmatched", [FATE_READ] = "read"};
    ASSERT(fate != FATE_NONE);
    return names[fate];
}
