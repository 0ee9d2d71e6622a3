/* Reads course profiles by a table of their keys, and finds them and their files by name. */
#include "harness/subject/course.h"

#include "harness/base/escape.h"
#include "harness/base/nearest.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/subject/handout/handout.h"
#include "memlib_control.h"

#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char *vet_alignment(const char *value)
{
    uint64_t size;
    bool good = units_parse_size(value, &size) && is_power_of_two(size) && size <= MAX_ALIGNMENT;
    return good ? NULL : "a power of two up to 4096";
}

static const char *vet_heap_limit(const char *value)
{
    uint64_t size;
    return units_parse_size(value, &size) && size > 0 && size <= MEMLIB_MAX_LIMIT ? NULL
                                                                                  : "from 1 to 16T";
}

static const char *vet_heap_base(const char *value)
{
    uint64_t address = strtoull(value, NULL, 0);
    bool good = address >= GIB && address <= MEMLIB_MAX_LIMIT && address % MIB == 0;
    return good ? NULL : "a multiple of 0x100000, from 0x40000000 to 0x100000000000";
}

static const char *vet_bits(const char *value)
{
    strings_t words = {0};
    conf_split(&words, value);
    bool good = words.count == 1 || words.count == 2;
    for (size_t i = 0; i < words.count; i++)
        good = good && (strcmp(words.items[i], "32") == 0 || strcmp(words.items[i], "64") == 0);
    strings_free(&words);
    return good ? NULL : "32, 64, or both in the order in which to try them";
}

bool course_sets_width(const strings_t *cflags)
{
    return strings_have(cflags, "-m32") || strings_have(cflags, "-mx32") ||
           strings_have(cflags, "-m64");
}

static const char *vet_cflags(const char *value)
{
    strings_t words = {0};
    conf_split(&words, value);
    bool good = !course_sets_width(&words);
    strings_free(&words);
    return good ? NULL : "without -m32 or -m64; the key \"bits\" sets the width";
}

static const char *vet_base(const char *value)
{
    char *path = text_format("courses/%s/" COURSE_PROFILE, value);
    bool known = embedded_find(path) != NULL;
    free(path);
    return known ? NULL : "the name of a built-in course";
}

static const char *vet_pattern(const char *value)
{
    regex_t pattern;
    if (regcomp(&pattern, value, REG_EXTENDED | REG_NOSUB) != 0)
        return "an extended regular expression";
    regfree(&pattern);
    return NULL;
}

static const char *vet_file_names(const char *value)
{
    return strchr(value, '/') ? "names of files, without a folder" : NULL;
}

#define RESULT_STYLES "negative-fails false-fails ignored struct zero-fails nonzero-fails"
#define AT(member) offsetof(course_t, member)
static const conf_field_t fields[] = {
    {"name", CONF_WORD, AT(name), NULL, NULL},
    {"base", CONF_WORD, AT(base), NULL, vet_base},
    {"align", CONF_SIZE, AT(alignment), NULL, vet_alignment},
    {"heap", CONF_CHOICE, AT(heap), "sbrk segment holes", NULL},
    {"grow", CONF_WORD, AT(grow), NULL, NULL},
    {"max_request", CONF_SIZE, AT(max_request), NULL, NULL},
    {"giant_traces", CONF_BOOL, AT(giant_traces), NULL, NULL},
    {"heap_limit", CONF_SIZE, AT(heap_limit), NULL, vet_heap_limit},
    {"heap_base", CONF_SIZE, AT(heap_base), NULL, vet_heap_base},
    {"read_before_heap", CONF_BOOL, AT(read_before_heap), NULL, NULL},
    {"sbrk_calls_system", CONF_BOOL, AT(sbrk_calls_system), NULL, NULL},
    {"maps_call_system", CONF_BOOL, AT(maps_call_system), NULL, NULL},
    {"max_globals", CONF_SIZE, AT(max_globals), NULL, NULL},
    {"bits", CONF_WORDS, AT(bits), NULL, vet_bits},
    {"allows", CONF_FLAGS, AT(allows),
     "zero-size free-null realloc-null realloc-zero calloc memalign write pointer", NULL},
    {"traces", CONF_WORDS, AT(traces), NULL, NULL},
    {"traces_in", CONF_WORD, AT(traces_in), NULL, vet_file_names},
    {"compilers", CONF_WORDS, AT(compilers), NULL, NULL},
    {"cflags", CONF_WORDS, AT(cflags), NULL, vet_cflags},
    {"file", CONF_WORD, AT(file), NULL, NULL},
    {"handout", CONF_WORDS, AT(handout), NULL, NULL},
    {"glue", CONF_WORDS, AT(glue), NULL, vet_file_names},
    {"forced_headers", CONF_WORDS, AT(forced_headers), NULL, vet_file_names},
    {"student_headers", CONF_WORDS, AT(student_headers), NULL, vet_file_names},
    {"init", CONF_WORD, AT(init), NULL, NULL},
    {"init_result", CONF_CHOICE, AT(init_result), RESULT_STYLES, NULL},
    {"fresh_globals", CONF_BOOL, AT(fresh_globals), NULL, NULL},
    {"malloc", CONF_WORD, AT(malloc), NULL, NULL},
    {"free", CONF_WORD, AT(free), NULL, NULL},
    {"realloc", CONF_WORD, AT(realloc), NULL, NULL},
    {"calloc", CONF_WORD, AT(calloc), NULL, NULL},
    {"memalign", CONF_WORD, AT(memalign), NULL, NULL},
    {"realloc_optional", CONF_BOOL, AT(realloc_optional), NULL, NULL},
    {"checker", CONF_WORDS, AT(checkers), NULL, NULL},
    {"checker_result", CONF_CHOICE, AT(checker_result), RESULT_STYLES, NULL},
    {"checker_always", CONF_BOOL, AT(checker_always), NULL, NULL},
    {"sbrk_argument", CONF_CHOICE, AT(sbrk_argument), "intptr_t int unsigned", NULL},
    {"requires", CONF_LINES, AT(requires), NULL, vet_pattern},
    {"suggests", CONF_LINES, AT(suggests), NULL, vet_pattern},
    {"rejects", CONF_LINES, AT(rejects), NULL, vet_pattern},
    {NULL, CONF_WORD, 0, NULL, NULL},
};

const embedded_t *course_embedded(const course_t *course, const char *name)
{
    const char *folders[] = {course->folder ? NULL : course->key, course->base, "common"};
    const embedded_t *file = NULL;
    for (size_t i = 0; i < COUNT_OF(folders) && !file; i++) {
        char *path = folders[i] ? text_format("courses/%s/%s", folders[i], name) : NULL;
        file = path ? embedded_find(path) : NULL;
        free(path);
    }
    return file;
}

char *course_own_file(const course_t *course, const char *name)
{
    char *path = course->folder ? paths_join(course->folder, name) : NULL;
    if (path && access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

bool course_read_file(const course_t *course, const char *name, text_t *content, text_t *error)
{
    char *own = course_own_file(course, name);
    const embedded_t *ours = course_embedded(course, name);
    bool read = own ? paths_read_file(own, 16 * MIB, content, error) : ours != NULL;
    if (!own && ours)
        text_append(content, ours->bytes, ours->size);
    free(own);
    return read;
}

static bool has_file(const course_t *course, const char *name)
{
    char *own = course_own_file(course, name);
    bool has = own || course_embedded(course, name);
    free(own);
    return has;
}

static const rubric_t *read_rubric(const course_t *course, const char *name, text_t *error)
{
    char *own = course_own_file(course, name);
    const embedded_t *file = course_embedded(course, name);
    const rubric_t *rubric = rubric_find(own, file ? file->path : name, error);
    free(own);
    return rubric;
}

const rubric_t *course_grading(const course_t *course, text_t *error)
{
    return course->grading ? course->grading : read_rubric(course, COURSE_GRADING, error);
}

static const char *missing_key(const course_t *course)
{
    const struct {
        const char *key;
        bool present;
    } needed[] = {
        {"name", course->name}, {"align", course->alignment}, {"heap_limit", course->heap_limit},
        {"file", course->file}, {"malloc", course->malloc},   {"free", course->free},
    };
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (!needed[i].present)
            return needed[i].key;
    return NULL;
}

static bool has_its_files(const course_t *course, const char *profile, text_t *error)
{
    const strings_t *lists[] = {&course->glue, &course->forced_headers};
    for (size_t l = 0; l < COUNT_OF(lists); l++)
        for (size_t i = 0; i < lists[l]->count; i++)
            if (!has_file(course, lists[l]->items[i]))
                return FAIL(error, "%s: it names %s, which is not in its folder", profile,
                            lists[l]->items[i]);
    return true;
}

static LIST_OF(course_t *) loaded, listed;

static const course_t *find_listed(const char *name)
{
    for (size_t i = 0; i < listed.count; i++)
        if (strcmp(listed.items[i]->key, name) == 0)
            return listed.items[i];
    for (size_t i = 0; i < listed.count; i++)
        if (strcmp(listed.items[i]->name, name) == 0)
            return listed.items[i];
    return NULL;
}

/* A profile that names no checker has its base's, unless it has another interface. */
static void inherit_checker(course_t *course)
{
    const course_t *base = course->base ? find_listed(course->base) : NULL;
    if (base && course->checkers.count == 0 &&
        strcmp(course_hallmark(course), course_hallmark(base)) == 0) {
        course->checkers = base->checkers;
        course->checker_result = base->checker_result;
    }
}

/* From the file at `path`, or else the embedded one. `key` may be NULL. */
static course_t *read_course(const char *path, const char *embedded, const char *key, text_t *error)
{
    course_t *course = memory_new(1, sizeof *course);
    LIST_PUSH(loaded, course);
    *course = (course_t){.heap_base = MEMLIB_DEFAULT_BASE, .max_globals = NO_GLOBALS_LIMIT};
    if (!conf_read(path, embedded, fields, course, error))
        return NULL;
    if (missing_key(course)) {
        text_printf(error, "%s: the key \"%s\" is missing", path ? path : embedded,
                    missing_key(course));
        return NULL;
    }
    if (course->bits.count == 0)
        strings_add(&course->bits, "64");
    course->key = key ? memory_copy_string(key) : NULL;
    course->option = memory_copy_string(key ? key : path);
    char *folder = path ? paths_folder_of(path) : NULL;
    course->folder = folder ? realpath(folder, NULL) : NULL; /* grading changes directory */
    course->profile = path ? realpath(path, NULL) : NULL;
    free(folder);
    inherit_checker(course);
    if (has_its_files(course, path ? path : embedded, error))
        course->rubric = read_rubric(course, COURSE_RUBRIC, error);
    if (course->rubric && has_file(course, COURSE_CHECKPOINT))
        course->checkpoint = read_rubric(course, COURSE_CHECKPOINT, error);
    return error->length == 0 ? course : NULL;
}

/* One damaged profile is no reason to do without the others. */
static void list_course(const char *path, const char *embedded, const char *key)
{
    text_t error = {0}, line = {0};
    course_t *course = read_course(path, embedded, key, &error);
    escape_line(&line, text_string(&error));
    if (course)
        LIST_PUSH(listed, course);
    else
        fprintf(stderr, "warning: a course is left out: %s\n", text_string(&line));
    text_free(&error);
    text_free(&line);
}

static void list_embedded(void)
{
    for (const embedded_t *file = embedded_files; file->path; file++) {
        if (!text_ends_with(file->path, "/" COURSE_PROFILE))
            continue;
        char *folder = paths_folder_of(file->path);
        list_course(NULL, file->path, paths_base_name(folder));
        free(folder);
    }
}

/* Those that were put in the folder of courses after mdriver was built. */
static void list_added(void)
{
    text_t ignored = {0};
    strings_t names = {0};
    char *folder = paths_shipped("courses", &ignored);
    if (folder)
        paths_list(folder, &names, &ignored);
    for (size_t i = 0; i < names.count; i++) {
        char *path = text_format("%s/%s/" COURSE_PROFILE, folder, names.items[i]);
        if (vet_base(names.items[i]) && paths_is_regular(path))
            list_course(path, NULL, names.items[i]);
        free(path);
    }
    free(folder);
    strings_free(&names);
    text_free(&ignored);
}

const course_t *course_at(size_t index)
{
    if (listed.count == 0) {
        list_embedded();
        list_added();
        for (size_t i = 0; i < listed.count; i++) /* a base may come after those that have it */
            inherit_checker(listed.items[i]);
    }
    return index < listed.count ? listed.items[index] : NULL;
}

const char *course_name_at(size_t index)
{
    return course_at(index) ? course_at(index)->key : NULL;
}

const course_t *course_find(const char *name, text_t *error)
{
    if (course_at(0) && find_listed(name))
        return find_listed(name);
    if (access(name, F_OK) != 0) {
        text_printf(error,
                    "there is no course \"%s\"; give the path of a profile or a handout, or one of",
                    name);
        for (size_t i = 0; course_at(i); i++)
            text_printf(error, "%s %s", i ? "," : "", course_at(i)->key);
        nearest_t nearest = nearest_among(name, course_name_at);
        nearest_suggest(&nearest, "", error);
        return NULL;
    }
    char *path =
        paths_is_folder(name) ? paths_join(name, COURSE_PROFILE) : memory_copy_string(name);
    const course_t *course = NULL;
    if (paths_is_folder(name) && !paths_exists(path) && handout_is_in(name))
        course = handout_course(name, NULL, NULL, error);
    else if (paths_is_folder(name) && !paths_exists(path))
        text_printf(error,
                    "%s: the folder holds neither a " COURSE_PROFILE
                    ", nor a handout's config.h and Makefile",
                    name);
    else
        course = read_course(path, NULL, NULL, error);
    free(path);
    return course;
}
