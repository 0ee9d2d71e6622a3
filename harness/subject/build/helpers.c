/* Finds the other C files that a submission needs, by the symbols that it lacks. */
#include "harness/subject/build/build.h"

#include "harness/base/paths.h"

#include <stdlib.h>

#define MAX_HELPERS 32

typedef struct {
    strings_t missing; /* the symbols that the submission uses and does not define */
    strings_t offered; /* the functions that the course gives it */
} needs_t;

/* A handout's memlib defines one of these, if the course has no glue to define another. */
static const char memlib_functions[] = "mem_sbrk mm_sbrk mem_heap_lo mm_heap_lo";

static void add_symbols(const strings_t *objects, strings_t *defined, strings_t *used)
{
    text_t ignored = {0};
    for (size_t o = 0; o < objects->count; o++) {
        object_t object;
        bool read = object_read(&object, objects->items[o], &ignored);
        for (size_t i = 0; read && i < object.count; i++) {
            const object_symbol_t *symbol = &object.symbols[i];
            if (symbol->global && (symbol->defined || used))
                strings_add(symbol->defined ? defined : used, symbol->name);
        }
        object_free(&object);
    }
    text_free(&ignored);
}

static needs_t find_needs(const attempt_t *attempt)
{
    const rules_t *rules = &attempt->subject->rules;
    const course_t *course = rules->course;
    const char *entries[] = {course->malloc, course->free, course->realloc, course->calloc,
                             course->memalign};
    needs_t needs = {0};
    strings_t defined = {0}, used = {0};
    add_symbols(&attempt->objects, &defined, &used);
    add_symbols(&attempt->glue, &needs.offered, NULL);
    conf_split(&needs.offered, memlib_functions);
    for (size_t i = 0; i < COUNT_OF(entries); i++)
        if (entries[i])
            strings_add(&used, entries[i]);
    if (rules->call_checker && !attempt->checker)
        strings_add_all(&used, &course->checkers);
    for (size_t i = 0; i < used.count; i++)
        if (!strings_have(&defined, used.items[i]) && !strings_have(&needs.offered, used.items[i]))
            strings_add(&needs.missing, used.items[i]);
    strings_free(&defined);
    strings_free(&used);
    return needs;
}

static void needs_free(needs_t *needs)
{
    strings_free(&needs->missing);
    strings_free(&needs->offered);
}

static bool defines_any(const source_t *source, const strings_t *functions)
{
    for (size_t i = 0; i < functions->count; i++)
        if (source_defines(source, functions->items[i]))
            return true;
    return false;
}

static bool is_taken(const attempt_t *attempt, const char *name)
{
    for (size_t i = 0; i < attempt->compiled.count; i++)
        if (strcmp(name, paths_base_name(attempt->compiled.items[i])) == 0)
            return true;
    return strings_have(&attempt->staged, name);
}

/* Another file that includes this one, or another allocator, would define everything twice. */
static bool is_rival(const attempt_t *attempt, const source_t *source)
{
    return source_defines(source, course_hallmark(attempt->subject->rules.course)) ||
           strings_have(&source->includes, paths_base_name(attempt->subject->source));
}

/* A helper is a file beside the submission that supplies something missing, or whose header it
 * includes; but no driver, no memlib and no other allocator. */
static bool is_helper(const attempt_t *attempt, const char *path, const needs_t *needs)
{
    const course_t *course = attempt->subject->rules.course;
    const char *name = paths_base_name(path);
    if (!text_ends_with(name, ".c") || strcmp(name, "memlib.c") == 0 ||
        strings_have(&course->handout, name) || is_taken(attempt, name))
        return false;
    source_t source;
    text_t ignored = {0};
    char *header = text_format("%.*sh", (int)strlen(name) - 1, name);
    bool helps = source_read(&source, path, &ignored) && !source_defines(&source, "main") &&
                 !defines_any(&source, &needs->offered) && !is_rival(attempt, &source) &&
                 ((strings_have(&attempt->staged, header) && !course_embedded(course, header)) ||
                  defines_any(&source, &needs->missing));
    free(header);
    text_free(&ignored);
    source_free(&source);
    return helps;
}

bool compile_helpers(attempt_t *attempt, const char *folder)
{
    strings_t names = {0};
    text_t ignored = {0};
    bool compiled = true;
    paths_list(folder, &names, &ignored);
    needs_t needs = find_needs(attempt);
    /* A helper may need one that came before it, so each find starts the search again. */
    for (size_t i = 0; compiled && i < names.count && attempt->objects.count <= MAX_HELPERS;) {
        char *path = paths_join(folder, names.items[i++]);
        if (is_helper(attempt, path, &needs)) {
            compiled = attempt_compile_source(attempt, path);
            needs_free(&needs);
            needs = find_needs(attempt);
            i = 0;
        }
        free(path);
    }
    text_free(&ignored);
    needs_free(&needs);
    strings_free(&names);
    return compiled;
}
