/* Tells built-ins, libraries and submissions apart by their names, and gives each its rules. */
#include "harness/subject/load.h"

#include "harness/base/nearest.h"
#include "harness/base/paths.h"
#include "harness/subject/build/build.h"
#include "harness/subject/builtin.h"
#include "harness/subject/installed.h"
#include "harness/subject/keys.h"
#include "harness/subject/peer.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

bool load_rules(subject_t *subject, const course_t *course, const overrides_t *overrides,
                text_t *error)
{
    if (course && overrides->checkpoint && !course->checkpoint)
        LIST_PUSH(subject->notes,
                  text_format("the course %s has no checkpoint, so its usual score is given",
                              course->name));
    /* A mistake in a rubric that this run does not score by is no reason to stop it. */
    overrides_t grading = *overrides;
    grading.grading = true;
    grading.timeout = 0;
    text_t ignored = {0};
    if (course && !rules_make(&subject->grading, course, subject->source, &grading, &ignored))
        subject->grading.rubric = NULL;
    text_free(&ignored);
    return rules_make(&subject->rules, course, subject->source, overrides, error);
}

static void add_builtin(subjects_t *subjects, const allocator_t *allocator, const char *name)
{
    LIST_PUSH(*subjects, (subject_t){.name = memory_copy_string(name), .allocator = allocator});
}

/* As in libmimalloc.so, or libmimalloc.so.2.0. */
static bool names_library(const char *name)
{
    size_t length = strlen(name);
    while (length > 0 && strchr(".0123456789", name[length - 1]))
        length--;
    return length > 3 && strncmp(name + length - 3, ".so", 3) == 0 && !paths_is_folder(name);
}

/* Takes over `library`. */
static bool add_peer(subjects_t *subjects, const char *name, char *library, text_t *error)
{
    const allocator_t *allocator = peer_examine(library, error);
    if (!allocator) {
        free(library);
        return false;
    }
    add_builtin(subjects, allocator, name);
    subjects->items[subjects->count - 1].library = library;
    return true;
}

/* A bare name that is no file here is left for the system's loader to find. */
static bool add_library(subjects_t *subjects, const char *name, text_t *error)
{
    bool is_bare = !strchr(name, '/'), exists = access(name, R_OK) == 0;
    if (!is_bare && !exists)
        return FAIL(error, "cannot read %s: %s", name, strerror(errno));
    return add_peer(subjects, name, text_format("%s%s", is_bare && exists ? "./" : "", name),
                    error);
}

const char *load_name_at(size_t index)
{
    if (index == 0)
        return "all";
    if (index <= builtin_count())
        return builtin_at(index - 1)->name;
    return installed_name_at(index - 1 - builtin_count());
}

static void suggest_name(const char *name, text_t *error)
{
    char *design = text_format("%.*s", (int)strcspn(name, ":"), name);
    char *source = text_format("%s.c", name);
    nearest_t nearest = nearest_among(design, load_name_at);
    if (paths_exists(source))
        nearest.name = source;
    nearest_suggest(&nearest, "", error);
    free(source);
    free(design);
}

static bool add_named(subjects_t *subjects, const char *name, const overrides_t *overrides,
                      text_t *error)
{
    if (strcmp(name, "all") == 0) {
        for (size_t i = 0; i < builtin_count(); i++)
            if (!builtin_at(i)->foreign_heap)
                add_builtin(subjects, builtin_at(i), builtin_at(i)->name);
        return true;
    }
    const allocator_t *allocator = builtin_find(name);
    if (allocator) {
        add_builtin(subjects, allocator, name);
        return true;
    }
    const char *installed = installed_library(name);
    if (installed)
        return add_peer(subjects, name, memory_copy_string(installed), error);
    if (installed_is_short_name(name) && !paths_is_folder(name))
        return FAIL(error,
                    "%s is not installed; install it, add its folder to LD_LIBRARY_PATH, or give "
                    "the path of its .so",
                    name);
    if (names_library(name))
        return add_library(subjects, name, error);
    if (strpbrk(name, "./") || paths_is_folder(name))
        return load_submission(subjects, name, overrides, error);
    text_printf(
        error,
        "there is no allocator \"%s\"; give a .c file, a folder or a .so, or choose from all",
        name);
    for (size_t i = 0; i < builtin_count(); i++)
        text_printf(error, ", %s", builtin_at(i)->name);
    suggest_name(name, error);
    return false;
}

static bool add_list(subjects_t *subjects, const char *list, const overrides_t *overrides,
                     text_t *error)
{
    if (access(list, F_OK) == 0) /* a path may hold commas */
        return add_named(subjects, list, overrides, error);
    for (const char *at = list;; at++) {
        size_t length = strcspn(at, ",");
        char *name = text_format("%.*s", (int)length, at);
        bool added = add_named(subjects, name, overrides, error);
        free(name);
        at += length;
        if (!added || !*at)
            return added;
    }
}

static const course_t *common_course(const subjects_t *subjects)
{
    const course_t *course = NULL;
    for (size_t i = 0; i < subjects->count; i++) {
        const subject_t *subject = &subjects->items[i];
        if (subject->source && course && subject->rules.course != course)
            return NULL;
        course = subject->source ? subject->rules.course : course;
    }
    return course;
}

/* A variant tests its policies as it runs, which takes time. So that a key shows its own effect
 * and not that, a design runs as its variant whenever a keyed form of it is in the run. */
static void match_keyed_forms(subjects_t *subjects, subject_t *subject)
{
    const allocator_t *variant = builtin_keyed(subject->allocator);
    for (size_t i = 0; i < subjects->count && subject->allocator != variant; i++) {
        if (subjects->items[i].allocator == variant) {
            subject->allocator = variant;
            strings_add(&subject->notes, "it runs the same code as its keyed form, so that their "
                                         "speeds compare; by itself it is somewhat faster");
        }
    }
}

bool load_subjects(subjects_t *subjects, const strings_t *lists, const overrides_t *overrides,
                   text_t *error)
{
    size_t first = subjects->count;
    for (size_t i = 0; i < lists->count; i++)
        if (!add_list(subjects, lists->items[i], overrides, error))
            return false;
    for (size_t i = first; i < subjects->count; i++) {
        subject_t *subject = &subjects->items[i];
        if (subject->source)
            continue;
        const course_t *course = overrides->course ? overrides->course : common_course(subjects);
        if (!load_rules(subject, course, overrides, error))
            return false;
        if (subject->library)
            continue;
        match_keyed_forms(subjects, subject);
        if (!keys_configure(subject->allocator, subject->name, subject->rules.alignment,
                            &subject->config, error))
            return false;
    }
    return true;
}

void subject_free(subject_t *subject)
{
    program_free(subject->program);
    strings_free(&subject->notes);
    failure_free(&subject->build_failure);
    free(subject->source);
    free(subject->library);
    free(subject->name);
}

void subjects_free(subjects_t *subjects)
{
    for (size_t i = 0; i < subjects->count; i++)
        subject_free(&subjects->items[i]);
    free(subjects->items);
    *subjects = (subjects_t){0};
}
