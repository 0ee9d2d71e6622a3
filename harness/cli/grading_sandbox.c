/* Decides whether the sandbox that can be had is enough, and tells it what is private. */
#include "harness/base/paths.h"
#include "harness/cli/grading.h"
#include "harness/grade/roster/download.h"

#include <stdlib.h>

static bool refuse_weak(const sandbox_t *sandbox, text_t *error)
{
    text_add(error, "this kernel does not offer ");
    if (!sandbox_guards_files(sandbox))
        text_printf(error,
                    "Landlock, so submissions could read hidden traces and classmates' files%s",
                    sandbox->seccomp ? "" : "; nor ");
    if (!sandbox->seccomp)
        text_add(error, "seccomp, so submissions could use the network and start processes");
    if (!sandbox->landlock && sandbox->out_of_reach)
        text_printf(error, ". Another user could stand in for Landlock, if %s were open to it",
                    sandbox->out_of_reach);
    else if (!sandbox_guards_files(sandbox))
        text_add(error, ". As root, mdriver can use another user in Landlock's place");
    return FAIL(error, ". Nobody was graded; --allow-weak-sandbox accepts the risk");
}

static bool keep_private(const sandbox_t *sandbox, const char *path, text_t *error)
{
    if (sandbox_exposes(sandbox, path))
        return FAIL(error,
                    "%s is among the system's files, which submissions can read; move it elsewhere",
                    path);
    return sandbox_close(sandbox, path, error);
}

/* For what need not be secret, and so may lie among the system's files. */
static bool close_if_possible(const sandbox_t *sandbox, const char *path, text_t *error)
{
    return !path || sandbox_exposes(sandbox, path) || sandbox_close(sandbox, path, error);
}

/* A reference that is a C file has the C files and headers beside it, and any include/. Its folder
 * stays open, since that may be the one that holds everything else. */
static bool close_reference(const sandbox_t *sandbox, const char *path, text_t *error)
{
    bool safe = close_if_possible(sandbox, path, error);
    if (!path || !download_is_c(path))
        return safe;
    char *folder = paths_folder_of(path), *real = realpath(folder, NULL);
    strings_t names = {0};
    text_t ignored = {0};
    paths_list(folder, &names, &ignored);
    if (real && text_ends_with(real, "/src"))
        strings_add(&names, "../include");
    for (size_t i = 0; safe && i < names.count; i++) {
        char *beside = paths_join(folder, names.items[i]);
        if (download_is_source(beside) || strcmp(paths_base_name(beside), "include") == 0)
            safe = close_if_possible(sandbox, beside, error);
        free(beside);
    }
    strings_free(&names);
    text_free(&ignored);
    free(folder);
    free(real);
    return safe;
}

/* The shipped traces are public. A rubric has the seed of the variants, and its reference may be
 * the staff's own solution. */
static bool close_assignment(const assignment_t *assignment, text_t *error)
{
    const sandbox_t *sandbox = &assignment->sandbox;
    const rubric_t *rubric = assignment->rules.rubric;
    bool safe = true;
    for (size_t t = 0; safe && t < assignment->listed; t++) {
        if (assignment->secret[t])
            safe = keep_private(sandbox, assignment->origins.items[t], error);
        else if (options.trace_sources.count > 0)
            safe = close_if_possible(sandbox, assignment->origins.items[t], error);
    }
    return safe && close_if_possible(sandbox, rubric->path, error) &&
           close_reference(sandbox, rubric->reference, error);
}

bool grading_set_sandbox(assignment_t *assignment, const strings_t *paths, const char *list,
                         const char *folder, text_t *error)
{
    strings_t compilers = {0};
    strings_add(&compilers, options.overrides.compiler ? options.overrides.compiler : "cc");
    strings_add_all(&compilers, &assignment->rules.course->compilers);
    assignment->sandbox = sandbox_probe(&compilers, &options.overrides.cflags);
    strings_free(&compilers);
    const sandbox_t *sandbox = &assignment->sandbox;
    if (!(sandbox_guards_files(sandbox) && sandbox->seccomp) && !grading_allows_weak_sandbox)
        return refuse_weak(sandbox, error);
    bool safe = keep_private(sandbox, folder, error) && close_if_possible(sandbox, list, error);
    for (size_t i = 0; safe && i < paths->count; i++)
        safe = keep_private(sandbox, paths->items[i], error);
    return safe && close_assignment(assignment, error);
}

void grading_end_sandbox(void)
{
    size_t left = sandbox_reopen();
    if (left > 0)
        command_note("%zu private path%s left closed to other users, since another mdriver "
                     "counts on that; chmod o+rX opens one again",
                     left, left == 1 ? " is" : "s are");
}
