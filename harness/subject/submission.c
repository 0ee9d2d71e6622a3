/* Finding a submission and its course. */
#include "harness/base/paths.h"
#include "harness/subject/handout/handout.h"
#include "harness/subject/load.h"
#include "harness/subject/source.h"

#include <errno.h>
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
static const course_t *detect_course(subject_t *subject, const char *code, text_t *error)
{
    const course_t *rival, *course = course_detect(code, &rival);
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
        overrides->course ? overrides->course : detect_course(subject, code, error);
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
        course = course_detect(text_string(&source.code), &rival);
    bool found = course && source_defines(&source, course->init) &&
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

const char *load_file_here(const course_t *course)
{
    if (course && access(course->file, F_OK) == 0)
        return course->file;
    if (access("mm.c", F_OK) == 0)
        return "mm.c";
    for (size_t i = 0; !course && course_at(i); i++)
        if (load_is_allocator(course_at(i)->file, course_at(i)))
            return course_at(i)->file;
    return NULL;
}

static bool add_folder(subjects_t *subjects, const char *folder, const overrides_t *overrides,
                       text_t *error)
{
    strings_t names = {0}, paths = {0};
    if (!paths_list(folder, &names, error))
        return false;
    const char *usual = usual_file(folder, &names, overrides->course);
    for (size_t i = 0; i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (usual ? strcmp(names.items[i], usual) == 0
                  : load_is_allocator(path, overrides->course) != NULL)
            strings_add(&paths, path);
        free(path);
    }
    bool added = true;
    for (size_t i = 0; added && i < paths.count; i++)
        added = add_file(subjects, paths.items[i], paths.count == 1 ? folder : paths.items[i],
                         overrides, error);
    if (usual && strcmp(usual, "mm.c") != 0)
        LIST_PUSH(subjects->items[subjects->count - 1].notes,
                  text_format("its %s is used; to try its mm.c, name that file", usual));
    bool found = paths.count > 0;
    strings_free(&paths);
    strings_free(&names);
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
