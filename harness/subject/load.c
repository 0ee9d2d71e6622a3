#include "harness/subject/load.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/subject/build/build.h"
#include "harness/subject/builtin.h"
#include "harness/subject/keys.h"
#include "harness/subject/peer.h"
#include "memlib_control.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static void add_option(text_t *options, const char *name, const char *value)
{
    text_printf(options, " %s ", name);
    escape_shell(options, value);
}

static char *options_for(const subject_t *subject, const load_settings_t *settings)
{
    text_t options = {0};
    if (subject->course && (settings->course || !subject->source))
        add_option(&options, "--course", subject->course->option);
    if (settings->alignment)
        add_option(&options, "--align", units_option(settings->alignment).text);
    if (settings->heap_limit)
        add_option(&options, "--heap-limit", units_option(settings->heap_limit).text);
    if (subject->source && settings->bits)
        add_option(&options, "--bits", units_option(settings->bits).text);
    if (subject->source && settings->compiler)
        add_option(&options, "--cc", settings->compiler);
    for (size_t i = 0; subject->source && i < settings->cflags.count; i++)
        add_option(&options, "--cflags", settings->cflags.items[i]);
    return text_take(&options);
}

void load_rules(subject_t *subject, const load_settings_t *settings)
{
    const course_t *course = subject->course;
    subject->alignment = settings->alignment ? settings->alignment
                         : course            ? course->alignment
                                             : DEFAULT_ALIGNMENT;
    subject->heap_limit = settings->heap_limit ? settings->heap_limit
                          : course             ? course->heap_limit
                                               : MEMLIB_DEFAULT_LIMIT;
    subject->heap_base = MEMLIB_DEFAULT_BASE;
    subject->init_name = "init";
    subject->options = options_for(subject, settings);
    if (course && subject->source) {
        subject->heap_base = course->heap_base;
        subject->segment = course->heap == HEAP_SEGMENT;
        subject->checker_always = course->checker_always && !settings->quiet_checker;
        subject->max_globals = course->max_globals;
        subject->init_name = course->init;
    }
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

/* A bare name that is no file here is left for the system's loader to find. */
static bool add_library(subjects_t *subjects, const char *name, text_t *error)
{
    bool is_bare = !strchr(name, '/'), exists = access(name, R_OK) == 0;
    if (!is_bare && !exists)
        return FAIL(error, "cannot read %s: %s", name, strerror(errno));
    char *library = text_format("%s%s", is_bare && exists ? "./" : "", name);
    const allocator_t *allocator = peer_examine(library, error);
    if (!allocator) {
        free(library);
        return false;
    }
    add_builtin(subjects, allocator, name);
    subjects->items[subjects->count - 1].library = library;
    return true;
}

static bool add_named(subjects_t *subjects, const char *name, const load_settings_t *settings,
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
    if (names_library(name))
        return add_library(subjects, name, error);
    if (strpbrk(name, "./") || paths_is_folder(name))
        return load_submission(subjects, name, settings, error);
    text_printf(
        error,
        "there is no allocator \"%s\"; give a .c file, a folder or a .so, or choose from all",
        name);
    for (size_t i = 0; i < builtin_count(); i++)
        text_printf(error, ", %s", builtin_at(i)->name);
    return false;
}

static bool add_list(subjects_t *subjects, const char *list, const load_settings_t *settings,
                     text_t *error)
{
    if (access(list, F_OK) == 0) /* a path may hold commas */
        return add_named(subjects, list, settings, error);
    for (const char *at = list;; at++) {
        size_t length = strcspn(at, ",");
        char *name = text_format("%.*s", (int)length, at);
        bool added = add_named(subjects, name, settings, error);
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
        if (subject->source && course && subject->course != course)
            return NULL;
        course = subject->source ? subject->course : course;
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

bool load_subjects(subjects_t *subjects, const strings_t *lists, const load_settings_t *settings,
                   text_t *error)
{
    size_t first = subjects->count;
    for (size_t i = 0; i < lists->count; i++)
        if (!add_list(subjects, lists->items[i], settings, error))
            return false;
    for (size_t i = first; i < subjects->count; i++) {
        subject_t *subject = &subjects->items[i];
        if (subject->source)
            continue;
        subject->course = settings->course ? settings->course : common_course(subjects);
        load_rules(subject, settings);
        match_keyed_forms(subjects, subject);
        if (!subject->library && !keys_configure(subject->allocator, subject->name,
                                                 subject->alignment, &subject->config, error))
            return false;
    }
    return true;
}

void subject_free(subject_t *subject)
{
    program_free(subject->program);
    strings_free(&subject->notes);
    free(subject->why_barred);
    free(subject->options);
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
