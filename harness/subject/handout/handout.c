/* Lays a handout's constants over the built-in course that it derives from. */
#include "harness/subject/handout/handout.h"

#include "harness/base/escape.h"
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

/* Washington University's form of the cmu lab has a fixed scale of Kops/s, and no reference. */
static void take_throughput(const handout_t *handout, const char *suffix, rubric_t *rubric)
{
    if (!definitions_get(&handout->macros, "MAX_THROUGHPUT"))
        return;
    if (rubric->speed == SPEED_RATIO) {
        rubric->speed = SPEED_KOPS;
        rubric->speed_mean = SPEED_GEOMETRIC;
        rubric->min_speed = 0;
    }
    rubric->speed_ramp.low = 0;
    take_ramp(handout, "THROUGHPUT", suffix, 1, &rubric->speed_ramp);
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
    if (rubric->speed != SPEED_COST)
        take_throughput(handout, suffix, rubric);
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

static char *quote_flags(const strings_t *flags)
{
    text_t out = {0};
    for (size_t i = 0; i < flags->count; i++) {
        text_add(&out, " ");
        escape_shell(&out, flags->items[i]);
    }
    return text_take(&out);
}

/* With no -O a compiler does not optimize. But where speed is scored against an optimized
 * reference, the course grades with a Makefile of its own, and a lower level is left over from
 * debugging. With no -std the course's stays, since a new compiler's default is not what the
 * handout was written for. */
static void take_flags(const compilation_t *compilation, course_t *course)
{
    strings_t taken = {0};
    strings_add_all(&taken, &compilation->flags);
    if (course->rubric->speed != SPEED_RATIO && (compilation->level || !compilation->is_partial))
        strings_add(&taken, compilation->level ? compilation->level : "-O0");
    const strings_t usual = course->cflags;
    course->cflags = (strings_t){0};
    for (size_t i = 0; i < usual.count; i++)
        if (compilation->is_partial || usual.items[i][1] != 'D' ||
            strcmp(usual.items[i], "-DDRIVER") == 0)
            strings_add(&course->cflags, usual.items[i]);
    strings_add_all(&course->cflags, &taken);
    if (compilation->bits || !compilation->is_partial) {
        course->bits = (strings_t){0};
        strings_add(&course->bits, compilation->bits == 32 ? "32" : "64");
    }
    course->taken = quote_flags(&taken);
    strings_free(&taken);
}

/* What the Makefile does not show stays as the built-in course has it. */
static void take_compilation(const compilation_t *compilation, course_t *course)
{
    text_t doubt = {0};
    if (compilation->doubt) {
        course->taken = quote_flags(&course->cflags);
        text_printf(&doubt,
                    "the Makefile does not show how %s is built, since %s; so the width and "
                    "the flags are %s's",
                    course->file, compilation->doubt, course->name);
    } else {
        take_flags(compilation, course);
        if (compilation->is_partial)
            text_printf(
                &doubt,
                "the Makefile may give %s more flags, from a file or a command "
                "that was not followed; where it shows none, the width and the flags are %s's",
                course->file, course->name);
    }
    if (course->bits.count > 1)
        text_printf(&doubt, ", and " CONFIG " is read for %s bits", course->bits.items[0]);
    if (doubt.length > 0)
        course->doubt = text_format("%s. --bits and --cflags set them", text_string(&doubt));
    strings_add_all(&course->included, &compilation->included);
    text_free(&doubt);
}

/* The driver's flags can define macros that config.h goes by, such as the list of traces. */
static void define_from(const strings_t *flags, definitions_t *macros)
{
    for (size_t i = 0; i < flags->count; i++) {
        char *flag = memory_copy_string(flags->items[i]), *value = flag;
        strsep(&value, "=");
        if (flag[1] == 'D')
            definitions_set(macros, flag + 2, value ? value : "1");
        else if (flag[1] == 'U')
            definitions_set(macros, flag + 2, NULL);
        free(flag);
    }
}

static bool derive(course_t *course, const char *folder, text_t *error)
{
    handout_t handout = {folder, paths_join(folder, CONFIG), .error = error};
    compilation_t compilation;
    bool read = compilation_find(&compilation, folder, course->file, error);
    take_compilation(&compilation, course);
    bool narrow = course->bits.count > 0 && strcmp(course->bits.items[0], "32") == 0;
    target_predefine(&handout.macros, narrow ? 32 : 64);
    define_from(compilation.doubt ? &course->cflags : &compilation.driver_flags, &handout.macros);
    if (read && macros_read(&handout.macros, handout.config, error)) {
        take_heap(&handout, course);
        take_traces(&handout, course);
        course->grading = derive_rubric(&handout, course_grading(course, error), "");
        course->rubric = derive_rubric(&handout, course->rubric, "");
        course->checkpoint = derive_rubric(&handout, course->checkpoint, "_CHECKPOINT");
    }
    compilation_free(&compilation);
    definitions_free(&handout.macros);
    free(handout.config);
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
