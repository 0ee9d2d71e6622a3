/* Reads a linked program for the submission's functions and globals, and its entry points. */
#include "harness/subject/build/build.h"

#include <stdlib.h>

/* In glue, a function with this prefix is called in place of the submission's entry point. */
#define WRAPPER_PREFIX GLUE_PREFIX "wrap_"

static bool has_prefix(const object_symbol_t *symbol, const char *prefix)
{
    return strncmp(symbol->name, prefix, strlen(prefix)) == 0;
}

static int largest_first(const void *a, const void *b)
{
    const symbol_t *x = a, *y = b;
    return x->size != y->size ? (x->size < y->size) - (x->size > y->size)
                              : strcmp(x->name, y->name);
}

/* gcc calls a function's static variable count.3. */
static char *plain_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    bool is_numbered = dot && dot[1] && !dot[1 + strspn(dot + 1, "0123456789")];
    return text_format("%.*s", (int)(is_numbered ? (size_t)(dot - name) : strlen(name)), name);
}

static void collect_symbols(program_t *program, const object_t *linked)
{
    size_t skip = strlen(SUBMISSION_PREFIX);
    for (size_t i = 0; i < linked->count; i++) {
        const object_symbol_t *symbol = &linked->symbols[i];
        if (!symbol->defined || !has_prefix(symbol, SUBMISSION_PREFIX))
            continue;
        bool is_global = symbol->is_data && symbol->writable;
        if (symbol->is_function || (is_global && !symbol->thread_local)) {
            symbol_t found = {plain_name(symbol->name + skip), symbol->address, symbol->size};
            if (symbol->is_function)
                LIST_PUSH(program->functions, found);
            else
                LIST_PUSH(program->globals, found);
        }
        program->global_bytes += is_global ? symbol->size : 0;
    }
    if (program->globals.count > 0)
        qsort(program->globals.items, program->globals.count, sizeof(symbol_t), largest_first);
}

static uint64_t address_of(const program_t *program, const char *function)
{
    for (size_t i = 0; function && i < program->functions.count; i++)
        if (strcmp(program->functions.items[i].name, function) == 0)
            return program->functions.items[i].address;
    return 0;
}

/* 0 unless the submission defines the function. */
static uint64_t entry_point(const program_t *program, const object_t *linked, const char *function)
{
    uint64_t own = address_of(program, function);
    char *name = text_format(WRAPPER_PREFIX "%s", own ? function : "");
    const object_symbol_t *wrapper = object_find(linked, name);
    free(name);
    return own && wrapper ? wrapper->address : own;
}

typedef struct {
    uint64_t start, end; /* first, to sort by */
    bool fresh;
} datum_t;

/* The linker keeps an object's variables together, so a few ranges hold them all. */
static bool find_fresh_globals(const object_t *linked, bool of_submission, entry_t *entry)
{
    LIST_OF(datum_t) data = {0};
    for (const object_symbol_t *symbol = linked->symbols; symbol < linked->symbols + linked->count;
         symbol++)
        if (symbol->is_data && symbol->writable && !symbol->thread_local && symbol->size > 0)
            LIST_PUSH(data,
                      (datum_t){symbol->address, symbol->address + symbol->size,
                                has_prefix(symbol, GLUE_PREFIX) ||
                                    (of_submission && has_prefix(symbol, SUBMISSION_PREFIX))});
    if (data.count > 0)
        qsort(data.items, data.count, sizeof *data.items, compare_u64);
    enum { MOST_PADDING = 4096 };
    size_t count = 0;
    for (size_t i = 0; i < data.count && count <= ENTRY_MAX_FRESH; i++) {
        const datum_t *datum = &data.items[i];
        if (!datum->fresh)
            continue;
        if (i > 0 && datum[-1].fresh && datum->start < datum[-1].end + MOST_PADDING)
            entry->fresh[count - 1].end = max_u64(entry->fresh[count - 1].end, datum->end);
        else if (count++ < ENTRY_MAX_FRESH)
            entry->fresh[count - 1] = (range_t){datum->start, datum->end};
    }
    free(data.items);
    return count <= ENTRY_MAX_FRESH;
}

static bool defines_all(attempt_t *attempt, const program_t *program)
{
    const course_t *course = attempt->subject->rules.course;
    const char *needed[] = {course->init, course->malloc, course->free,
                            course->realloc_optional ? NULL : course->realloc};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (needed[i] && !address_of(program, needed[i]))
            text_printf(&attempt->complaint, "it does not define %s\n", needed[i]);
    return attempt->complaint.length == 0 ||
           FAIL(&attempt->complaint, "if it is for another course, name that with --course\n");
}

bool entry_find(attempt_t *attempt, const object_t *linked, program_t *program)
{
    const course_t *course = attempt->subject->rules.course;
    const allocator_t *builtin = attempt->subject->allocator;
    collect_symbols(program, linked);
    if (builtin) {
        snprintf(program->entry.builtin, sizeof program->entry.builtin, "%s", builtin->name);
        return true;
    }
    if (!attempt->checker && course->checkers.count > 0) { /* a macro may give it its name */
        attempt->checker = course->checkers.items[0];
        attempt->checker_result = course->checker_result;
    }
    program->entry = (entry_t){
        .init = entry_point(program, linked, course->init),
        .malloc = entry_point(program, linked, course->malloc),
        .free = entry_point(program, linked, course->free),
        .realloc = entry_point(program, linked, course->realloc),
        .calloc = entry_point(program, linked, course->calloc),
        .memalign = entry_point(program, linked, course->memalign),
        .checker = entry_point(program, linked, attempt->checker),
        .init_result = course->init_result,
        .checker_result = attempt->checker_result,
        .sbrk_argument = attempt->bits == 32 ? SBRK_INT : course->sbrk_argument,
        .bits = attempt->bits,
        .read_before_heap = course->read_before_heap,
    };
    return defines_all(attempt, program) &&
           (find_fresh_globals(linked, course->fresh_globals || !course->init, &program->entry) ||
            FAIL(&attempt->complaint, "its globals lie in too many places to be reset\n"));
}
