/* Lays a handout's constants over the built-in course that it derives from. */
#include "harness/subject/handout/handout.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/subject/detect.h"
#include "harness/subject/source.h"
#include "memlib_control.h"

#include <math.h>
#include <stdlib.h>

#define CONFIG "config.h"

typedef struct {
    const char *folder;
    char *config;
    definitions_t macros;
    text_t *error;
} handout_t;

char *handout_makefile(const char *folder)
{
    static const char *const names[] = {"GNUmakefile", "makefile", "Makefile"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *path = paths_join(folder, names[i]);
        if (paths_is_regular(path))
            return path;
        free(path);
    }
    return NULL;
}

/* Adds the code of a file in the folder, if it is there. */
static void add_code(text_t *code, const char *folder, const char *name)
{
    char *path = paths_join(folder, name);
    source_t source;
    text_t ignored = {0};
    source_read(&source, path, &ignored);
    text_printf(code, " %s", text_string(&source.code));
    source_free(&source);
    text_free(&ignored);
    free(path);
}

/* Any project may have a config.h and a Makefile. A lab's says how it is scored, or on what. */
bool handout_is_in(const char *folder)
{
    char *makefile = handout_makefile(folder);
    text_t code = {0};
    if (makefile)
        add_code(&code, folder, CONFIG);
    const char *config = text_string(&code);
    bool found =
        strstr(config, "UTIL_WEIGHT") || strstr(config, "TRACEFILES") || strstr(config, "MAX_HEAP");
    text_free(&code);
    free(makefile);
    return found;
}

/* Sets *value if the handout defines the macro, with the suffix or else without. One that cannot be
 * understood is an error, since going on with another value would give a wrong score. */
static bool constant(const handout_t *handout, const char *name, const char *suffix, double low,
                     double high, double *value)
{
    label_t full = units_label("%s%s", name, suffix);
    const char *used = definitions_get(&handout->macros, full.text) ? full.text : name;
    const char *text = definitions_get(&handout->macros, used);
    double found;
    if (!text || handout->error->length > 0)
        return false;
    if (!macros_evaluate(&handout->macros, text, &found) || found < low || found > high)
        return FAIL(handout->error,
                    "%s: %s is \"%s\", and not a number from %g to %g; --course names a course "
                    "without the handout",
                    handout->config, used, text + strspn(text, " "), low, high);
    *value = found;
    return true;
}

static void take_ramp(const handout_t *handout, const char *measure, const char *suffix,
                      double unit, ramp_t *ramp)
{
    double end;
    if (constant(handout, units_label("MIN_%s", measure).text, suffix, 0, 1e12, &end))
        ramp->low = end / unit;
    if (constant(handout, units_label("MAX_%s", measure).text, suffix, ramp->low * unit + 1e-9,
                 1e12, &end))
        ramp->high = end / unit;
}

/* The constants for speed apply only to a rubric that measures it as the handout does. */
static const rubric_t *derive_rubric(const handout_t *handout, const rubric_t *base,
                                     const char *suffix)
{
    static LIST_OF(rubric_t *) derived;
    if (!base)
        return NULL;
    rubric_t *rubric = LIST_PUSH(derived, memory_new(1, sizeof *rubric));
    *rubric = *base;
    double value, all = rubric_max_score(base);
    if (constant(handout, "UTIL_WEIGHT", suffix, 0, 1, &value))
        rubric->utilization_points = round(1e6 * all * value) / 1e6;
    if (constant(handout, "UTIL_I_WEIGHT", suffix, 0, 1, &value))
        rubric->mean_utilization_points = round(1e6 * all * value) / 1e6;
    rubric->speed_points += all - rubric_max_score(rubric);
    take_ramp(handout, "SPACE", suffix, 1, &rubric->utilization_ramp);
    constant(handout, "REQ_SPACE", suffix, 0, 1, &rubric->min_utilization);
    constant(handout, "PERF_THRESHHOLD", "", 0, 1000, &rubric->autolab_threshold);
    if (rubric->speed == SPEED_RATIO)
        take_ramp(handout, "SPEED_RATIO", suffix, 1, &rubric->speed_ramp);
    if (rubric->speed == SPEED_KOPS && constant(handout, "AVG_LIBC_THRUPUT", "", 1, 1e12, &value))
        rubric->speed_ramp = (ramp_t){0, value / 1e3};
    if (rubric->speed == SPEED_KOPS)
        take_ramp(handout, "SPEED", suffix, 1e3, &rubric->speed_ramp);
    return rubric;
}

static void take_heap(const handout_t *handout, course_t *course)
{
    static const char *const limits[] = {"MAX_HEAP", "MAX_HEAP_SIZE", "MAX_DENSE_HEAP"};
    double value;
    if (constant(handout, "ALIGNMENT", "", 1, MAX_ALIGNMENT, &value))
        course->alignment = (uint64_t)value;
    if (!is_power_of_two(course->alignment))
        text_printf(handout->error, "%s: ALIGNMENT is not a power of two", handout->config);
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        if (constant(handout, limits[i], "", 1, (double)MEMLIB_MAX_LIMIT, &value))
            course->heap_limit = (uint64_t)value;
}

/* TRACEDIR is often a path on the school's own machine. */
static void take_traces(const handout_t *handout, course_t *course)
{
    strings_t names = {0}, folders = {0};
    macros_strings(&handout->macros, "DEFAULT_TRACEFILES", &names);
    if (names.count > 0)
        course->traces = names;
    macros_strings(&handout->macros, "TRACEDIR", &folders);
    conf_split(&folders, "traces tracefiles");
    for (size_t i = 0; i < folders.count && !course->trace_folder; i++) {
        const char *name = folders.items[i] + (strncmp(folders.items[i], "./", 2) == 0 ? 2 : 0);
        bool as_it_is = *name == '/' || (*name && strcmp(handout->folder, ".") == 0);
        char *path = as_it_is ? memory_copy_string(name) : paths_join(handout->folder, name);
        if (paths_is_folder(path))
            course->trace_folder = path;
        else
            free(path);
    }
    strings_free(&folders);
}

/* Joins each -D or -U to its name, and keeps only the flags that change what the code means. */
static void keep_meaningful(const strings_t *words, strings_t *flags)
{
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->items[i];
        bool defines = strncmp(word, "-D", 2) == 0 || strncmp(word, "-U", 2) == 0;
        if (defines && !word[2] && i + 1 < words->count)
            LIST_PUSH(*flags, text_format("%s%s", word, words->items[++i]));
        else if ((defines && word[2]) || strncmp(word, "-O", 2) == 0 ||
                 strncmp(word, "-std=", 5) == 0)
            strings_add(flags, word);
    }
}

/* With no -O a compiler does not optimize. But where speed is scored against an optimized
 * reference, the course grades with a Makefile of its own, and a lower level is left over from
 * debugging. With no -std the course's stays, since a new compiler's default is not what the
 * handout was written for. */
static void take_flags(const strings_t *words, course_t *course, strings_t *taken)
{
    bool keeps_level = course->rubric->speed == SPEED_RATIO;
    strings_t found = {0};
    keep_meaningful(words, &found);
    const char *level = "-O0";
    for (size_t i = 0; i < found.count; i++) {
        if (found.items[i][1] == 'O')
            level = found.items[i];
        else
            strings_add(taken, found.items[i]);
    }
    if (!keeps_level)
        strings_add(taken, level);
    strings_free(&found);
    const strings_t usual = course->cflags;
    course->cflags = course->bits = (strings_t){0};
    for (size_t i = 0; i < usual.count; i++)
        if (usual.items[i][1] != 'D' || strcmp(usual.items[i], "-DDRIVER") == 0)
            strings_add(&course->cflags, usual.items[i]);
    strings_add_all(&course->cflags, taken);
    bool narrow = false;
    for (size_t i = 0; i < words->count; i++)
        narrow = strcmp(words->items[i], "-m32") == 0 ||
                 (narrow && strcmp(words->items[i], "-m64") != 0);
    strings_add(&course->bits, narrow ? "32" : "64");
}

/* The driver's flags can define macros that config.h goes by, such as the list of traces. */
static void define_from(const strings_t *words, definitions_t *macros)
{
    strings_t flags = {0};
    keep_meaningful(words, &flags);
    for (size_t i = 0; i < flags.count; i++) {
        char *equals = strchr(flags.items[i], '=');
        if (equals)
            *equals = '\0';
        if (flags.items[i][1] == 'D')
            definitions_set(macros, flags.items[i] + 2, equals ? equals + 1 : "1");
    }
    strings_free(&flags);
}

static char *describe(const course_t *course, const strings_t *flags)
{
    const rubric_t *rubric = course->rubric;
    text_t out = {0};
    text_printf(&out, "alignment %s, a heap of %s, %s bits,", units_count(course->alignment).text,
                units_option(course->heap_limit).text, course->bits.items[0]);
    for (size_t i = 0; i < flags->count; i++)
        text_printf(&out, " %s", flags->items[i]);
    if (course->traces.count > 0)
        text_printf(&out, ", %zu trace%s", course->traces.count, plural(course->traces.count));
    text_printf(&out, "; %g points for utilization from %g%% to %g%%", rubric->utilization_points,
                100 * rubric->utilization_ramp.low, 100 * rubric->utilization_ramp.high);
    if (rubric->mean_utilization_points > 0)
        text_printf(&out, ", %g for its mean", rubric->mean_utilization_points);
    text_printf(&out, ", and %g for speed from %g to %g%s", rubric->speed_points,
                rubric->speed_ramp.low, rubric->speed_ramp.high,
                rubric->speed == SPEED_KOPS ? " Kops/s" : " of the reference's");
    return text_take(&out);
}

static bool derive(course_t *course, const char *folder, text_t *error)
{
    handout_t handout = {folder, paths_join(folder, CONFIG), .error = error};
    char *makefile = handout_makefile(folder);
    strings_t words = {0}, driver_words = {0}, flags = {0};
    bool read = makefile_read(makefile, course->file, &words, &driver_words, error);
    define_from(&driver_words, &handout.macros);
    if (read && macros_read(&handout.macros, handout.config, error)) {
        take_flags(&words, course, &flags);
        take_heap(&handout, course);
        take_traces(&handout, course);
        course->grading = derive_rubric(&handout, course_grading(course, error), "");
        course->rubric = derive_rubric(&handout, course->rubric, "");
        course->checkpoint = derive_rubric(&handout, course->checkpoint, "_CHECKPOINT");
        course->taken = describe(course, &flags);
    }
    strings_free(&words);
    strings_free(&driver_words);
    strings_free(&flags);
    definitions_free(&handout.macros);
    free(handout.config);
    free(makefile);
    return error->length == 0;
}

static const course_t *detect_base(const char *folder, const char *code, const course_t **rival)
{
    text_t all = {0};
    text_add(&all, code ? code : "");
    add_code(&all, folder, CONFIG);
    if (!code)
        add_code(&all, folder, "mm.h");
    strings_t added = {0};
    for (size_t i = 0; !code && course_at(i); i++) {
        if (!strings_have(&added, course_at(i)->file))
            add_code(&all, folder, course_at(i)->file);
        strings_add(&added, course_at(i)->file);
    }
    strings_free(&added);
    const course_t *base = detect_course(text_string(&all), rival);
    text_free(&all);
    return base;
}

const course_t *handout_course(const char *folder, const char *code, const course_t **rival,
                               text_t *error)
{
    static LIST_OF(course_t *) known; /* so that the files of one folder have one course */
    const course_t *unwanted, *base = detect_base(folder, code, rival ? rival : &unwanted);
    if (!base)
        base = course_find(COURSE_FALLBACK, error);
    for (size_t i = 0; i < known.count; i++)
        if (known.items[i]->name == base->name &&
            paths_are_same_file(known.items[i]->handout_folder, folder))
            return known.items[i];
    course_t *course = LIST_PUSH(known, memory_new(1, sizeof *course));
    *course = *base;
    course->option = memory_copy_string(folder);
    course->handout_folder = realpath(folder, NULL); /* grading changes directory */
    return derive(course, folder, error) ? course : NULL;
}
