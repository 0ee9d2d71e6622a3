/* Turns each kind of subject into something that LD_PRELOAD can name. */
#include "harness/evaluate/try/tryout.h"

#include "harness/evaluate/evaluate.h"
#include "harness/subject/build/build.h"
#include "harness/subject/keys.h"
#include "harness/subject/load.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LARGE_HEAP (64 * GIB)
#define LARGE_SEGMENT                                                                              \
    GIB /* an allocator that is given all its heap may keep the size in an int                     \
         */

char *candidate_path_of(int fd)
{
    return text_format("/proc/%d/fd/%d", (int)getpid(), fd);
}

static bool prepare_peer(candidate_t *candidate, text_t *error)
{
    const char *library = candidate->subject->library;
    if (!library || !strchr(library, '/')) {
        candidate->preload = library ? memory_copy_string(library) : NULL;
        return true;
    }
    candidate->preload = realpath(library, NULL); /* the program may change its directory */
    if (candidate->preload && !strpbrk(candidate->preload, " :$"))
        return true;
    free(candidate->preload);
    candidate->library_fd = open(library, O_RDONLY | O_CLOEXEC);
    candidate->preload = candidate_path_of(candidate->library_fd);
    return candidate->library_fd >= 0 ||
           FAIL(error, "cannot read %s: %s", library, strerror(errno));
}

/* It is not held to the course of a submission beside it. */
static bool prepare_builtin(subject_t *subject, text_t *error)
{
    overrides_t overrides = subject->rules.overrides;
    return load_rules(subject, NULL, &overrides, error) &&
           keys_configure(subject->allocator, subject->name, subject->rules.alignment,
                          &subject->config, error);
}

static bool build_as_usual(subject_t *subject, text_t *error)
{
    if (!evaluate_build(subject, error))
        return false;
    if (subject_can_run(subject))
        return true;
    text_printf(error, "cannot try %s: ", subject->name);
    failure_write(&subject->build_failure, DETAIL_ALL, error);
    return false;
}

/* A file that its course would run at 32 bits often works at 64 too. One that fails at both
 * widths has some other fault, which the program will show. */
static bool prepare_submission(subject_t *subject, text_t *error)
{
    if (!build_as_usual(subject, error))
        return false;
    if (subject->program->entry.bits == 64)
        return true;
    plan_t plan = {.subjects = {subject, 1, 1}};
    text_t ignored = {0};
    bool works_at_32 = evaluate_try(plan, "", &ignored);
    text_free(&ignored);
    program_free(subject->program);
    subject->program = NULL;
    subject->rules.overrides.bits = 64;
    char *lead = text_format("cannot try %s: it needs 32-bit pointers, and a real program has "
                             "64-bit ones. At 64 bits it fails",
                             subject->name);
    bool works =
        build_as_usual(subject, error) && (!works_at_32 || evaluate_try(plan, lead, error));
    free(lead);
    return works;
}

static void enlarge_heap(subject_t *subject)
{
    rules_t *rules = &subject->rules;
    bool is_segment = subject_heap(subject) == HEAP_SEGMENT;
    if (!rules->overrides.heap_limit)
        rules->heap_limit = max_u64(rules->heap_limit, is_segment ? LARGE_SEGMENT : LARGE_HEAP);
}

static bool prepare(candidate_t *candidate, subject_t *subject, text_t *error)
{
    if (subject_is_foreign(subject))
        return prepare_peer(candidate, error);
    if (!(subject->source ? prepare_submission : prepare_builtin)(subject, error))
        return false;
    enlarge_heap(subject);
    candidate->library = build_preloaded(subject, error);
    if (candidate->library)
        candidate->preload = candidate_path_of(candidate->library->fd);
    return candidate->library != NULL;
}

bool tryout_add(tryout_t *tryout, subject_t *subject, text_t *error)
{
    if (subject->allocator && subject->allocator->collected) {
        LIST_PUSH(tryout->notes, text_format("%s is left out: a collector must be given the roots, "
                                             "and a real program has none to give",
                                             subject->name));
        return true;
    }
    LIST_PUSH(tryout->candidates, (candidate_t){.subject = subject, .library_fd = -1});
    return prepare(&tryout->candidates.items[tryout->candidates.count - 1], subject, error);
}

void candidate_free(candidate_t *candidate)
{
    program_free(candidate->library);
    if (candidate->library_fd >= 0)
        close(candidate->library_fd);
    free(candidate->preload);
    text_free(&candidate->cause);
    free(candidate->errors);
    free(candidate->server);
    strings_free(&candidate->programs);
    free(candidate->seconds.runs.items);
    free(candidate->peak_rss.runs.items);
}

void tryout_free(tryout_t *tryout)
{
    for (size_t i = 0; i < tryout->candidates.count; i++)
        candidate_free(&tryout->candidates.items[i]);
    free(tryout->candidates.items);
    strings_free(&tryout->notes);
}
