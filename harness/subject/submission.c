/* Finding a submission and its course. */
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/subject/detect.h"
#include "harness/subject/handout/handout.h"
#include "harness/subject/load.h"
#include "harness/subject/source.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool has_ndebug(const strings_t *flags)
{
    for (size_t i = 0; i < flags->count; i++)
        if (strncmp(flags->items[i], "-DNDEBUG", 8) == 0)
            return true;
    return false;
}

static void note_debugging_code(subject_t *subject, const char *code)
{
    const course_t *course = subject->rules.course;
    if (!course->handout_folder && (strstr(code, "def NDEBUG") || strstr(code, "(NDEBUG)")) &&
        !strstr(code, "define NDEBUG") && !has_ndebug(&course->cflags) &&
        !has_ndebug(&subject->rules.overrides.cflags))
        strings_add(&subject->notes, "it has debugging code that NDEBUG turns off; if its course "
                                     "builds with that, add --cflags -DNDEBUG");
}

/* NULL on an error in the handout beside it. */
static const course_t *choose_course(subject_t *subject, const char *code, text_t *error)
{
    const course_t *rival, *course = detect_course(code, &rival);
    char *folder = paths_folder_of(subject->source);
    if (handout_is_in(folder)) {
        course = handout_course(folder, code, &rival, error);
    } else if (!course) {
        course = course_find(COURSE_FALLBACK, error);
        strings_add(&subject->notes, "nothing in it shows its course, so " COURSE_FALLBACK
                                     " is assumed; --course names another");
    }
    if (course && rival)
        LIST_PUSH(subject->notes,
                  text_format("its course is ambiguous: %s is assumed, but it fits %s as well; "
                              "--course decides",
                              course->name, rival->name));
    free(folder);
    return course;
}

static bool add_file(subjects_t *subjects, const char *path, const char *name,
                     const overrides_t *overrides, text_t *error)
{
    LIST_PUSH(*subjects,
              (subject_t){.name = memory_copy_string(name), .source = memory_copy_string(path)});
    subject_t *subject = &subjects->items[subjects->count - 1];
    source_t source;
    text_t ignored = {0}; /* a file that cannot be read as text is for the build to complain of */
    source_read(&source, path, &ignored);
    const char *code = text_string(&source.code);
    const course_t *course =
        overrides->course ? overrides->course : choose_course(subject, code, error);
    bool loaded = course && load_rules(subject, course, overrides, error);
    if (loaded)
        note_debugging_code(subject, code);
    source_free(&source);
    text_free(&ignored);
    return loaded;
}

const course_t *load_is_allocator(const char *path, const course_t *course)
{
    if (!text_ends_with(path, ".c"))
        return NULL;
    source_t source;
    text_t ignored = {0};
    const course_t *rival;
    if (source_read(&source, path, &ignored) && !course)
        course = detect_course(text_string(&source.code), &rival);
    bool found = course && source_defines(&source, course_hallmark(course)) &&
                 !strings_have(&course->handout, paths_base_name(path));
    source_free(&source);
    text_free(&ignored);
    return found ? course : NULL;
}

/* mm.c, unless its course keeps only a skeleton there; NULL if the folder has none. */
static const char *usual_file(const char *folder, const strings_t *names, const course_t *course)
{
    if (!strings_have(names, "mm.c"))
        return NULL;
    char *path = paths_join(folder, "mm.c");
    course = course ? course : load_is_allocator(path, NULL);
    free(path);
    return course && strings_have(names, course->file) ? course->file : "mm.c";
}

/* With `must_be_allocator`, a file of the right name is not enough. */
static const char *file_in(const char *folder, const char *name, bool must_be_allocator,
                           const course_t *course)
{
    static char found[PATH_MAX];
    snprintf(found, sizeof found, "%s%s", folder, name);
    bool is_there =
        must_be_allocator ? load_is_allocator(found, course) != NULL : access(found, F_OK) == 0;
    return is_there ? found : NULL;
}

const char *load_file_here(const course_t *course)
{
    static const char *const folders[] = {"", SOURCE_FOLDER "/"};
    const char *file = NULL;
    for (size_t f = 0; f < COUNT_OF(folders) && !file; f++) {
        file = course ? file_in(folders[f], course->file, false, NULL) : NULL;
        if (!file)
            file = file_in(folders[f], "mm.c", f > 0, course);
        for (size_t i = 0; !file && !course && course_at(i); i++)
            file = file_in(folders[f], course_at(i)->file, true, course_at(i));
    }
    return file;
}

/* Adds the paths of a folder's allocators. *usual is the name of its usual file, or NULL. */
static bool find_allocators(const char *folder, const course_t *course, strings_t *paths,
                            const char **usual, text_t *error)
{
    strings_t names = {0};
    if (!paths_list(folder, &names, error))
        return false;
    *usual = usual_file(folder, &names, course);
    for (size_t i = 0; i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (*usual ? strcmp(names.items[i], *usual) == 0 : load_is_allocator(path, course) != NULL)
            strings_add(paths, path);
        free(path);
    }
    strings_free(&names);
    return true;
}

static bool add_folder(subjects_t *subjects, const char *folder, const overrides_t *overrides,
                       text_t *error)
{
    strings_t paths = {0};
    const char *usual = NULL;
    char *below = paths_join(folder, SOURCE_FOLDER);
    bool added = find_allocators(folder, overrides->course, &paths, &usual, error) &&
                 (paths.count > 0 || !paths_is_folder(below) ||
                  find_allocators(below, overrides->course, &paths, &usual, error));
    free(below);
    for (size_t i = 0; added && i < paths.count; i++)
        added = add_file(subjects, paths.items[i], paths.count == 1 ? folder : paths.items[i],
                         overrides, error);
    if (usual && strcmp(usual, "mm.c") != 0)
        LIST_PUSH(subjects->items[subjects->count - 1].notes,
                  text_format("its %s is used; to try its mm.c, name that file", usual));
    bool found = paths.count > 0;
    strings_free(&paths);
    if (!added)
        return false;
    return found ||
           FAIL(error,
                "%s: the folder holds no mm.c, and no other C file that defines an allocator",
                folder);
}

bool load_submission(subjects_t *subjects, const char *path, const overrides_t *overrides,
                     text_t *error)
{
    if (paths_is_folder(path))
        return add_folder(subjects, path, overrides, error);
    if (access(path, R_OK) != 0)
        return FAIL(error, "%s: cannot open the file: %s", path, strerror(errno));
    return add_file(subjects, path, path, overrides, error);
}
