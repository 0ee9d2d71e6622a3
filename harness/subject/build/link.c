/* A submission's symbols get a prefix, so that none collides with the runner's or libc's, and its
 * calls out are pointed at the runner's shims. */
#include "harness/subject/build/build.h"

#include "harness/base/scratch.h"
#include "harness/subject/build/instrument.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    const attempt_t *attempt;
    object_t runner;
    object_t *objects;
} linking_t;

static bool has_shim(const linking_t *linking, const char *prefix, const char *name)
{
    char *shim = text_format("%s%s", prefix, name);
    bool found = object_find(&linking->runner, shim) != NULL;
    free(shim);
    return found;
}

static const char *choose_prefix(const object_symbol_t *symbol, const void *context)
{
    const linking_t *linking = context;
    if (symbol->defined)
        return symbol->global || symbol->is_function || symbol->is_data ? SUBMISSION_PREFIX : "";
    for (size_t i = 0; i < linking->attempt->objects.count; i++)
        if (object_find(&linking->objects[i], symbol->name))
            return SUBMISSION_PREFIX;
    if (linking->attempt->counting && !instrument_flat_charge(symbol->name))
        return has_shim(linking, "counted_", symbol->name) ? "counted_" : "=counted_unknown";
    if (linking->attempt->bits == 32 && has_shim(linking, "shim32_", symbol->name))
        return "shim32_";
    if (has_shim(linking, "shim_", symbol->name))
        return "shim_";
    /* Of the runner, only memlib.h is on offer. The rest is left undefined. */
    bool is_private =
        object_find(&linking->runner, symbol->name) && strncmp(symbol->name, "mem_", 4) != 0;
    return is_private ? SUBMISSION_PREFIX : "";
}

static const char *find_outside_call(const object_t *object)
{
    static const char *const calls[] = {"fopen",   "freopen", "open",   "creat",  "tmpfile",
                                        "fork",    "vfork",   "system", "popen",  "socket",
                                        "getppid", "pipe",    "unlink", "remove", "pthread_create"};
    for (size_t i = 0; i < object->count; i++)
        for (size_t c = 0; !object->symbols[i].defined && c < COUNT_OF(calls); c++)
            if (strcmp(object->symbols[i].name, calls[c]) == 0)
                return calls[c];
    return NULL;
}

static bool rename_all(attempt_t *attempt, const embedded_t *runner, const char **outside_call)
{
    size_t count = attempt->objects.count;
    linking_t linking = {attempt, .objects = memory_new(count, sizeof(object_t))};
    bool renamed = object_from_memory(&linking.runner, runner->bytes, runner->size, attempt->error);
    for (size_t i = 0; renamed && i < count; i++)
        renamed = object_read(&linking.objects[i], attempt->objects.items[i], &attempt->complaint);
    for (size_t i = 0; renamed && i < count; i++) {
        text_t copy = {0};
        if (!*outside_call)
            *outside_call = find_outside_call(&linking.objects[i]);
        object_rename(&linking.objects[i], choose_prefix, &linking, &copy);
        renamed = scratch_write(strrchr(attempt->objects.items[i], '/') + 1, copy.bytes,
                                copy.length, attempt->error);
        text_free(&copy);
    }
    for (size_t i = 0; i < count; i++)
        object_free(&linking.objects[i]);
    free(linking.objects);
    object_free(&linking.runner);
    return renamed;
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
        if (!symbol->defined || strncmp(symbol->name, SUBMISSION_PREFIX, skip) != 0)
            continue;
        bool is_global = symbol->is_data && symbol->writable;
        symbols_t *list = symbol->is_function                  ? &program->functions
                          : is_global && !symbol->thread_local ? &program->globals
                                                               : NULL;
        if (list)
            LIST_PUSH(*list,
                      (symbol_t){plain_name(symbol->name + skip), symbol->address, symbol->size});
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

static bool find_entry(attempt_t *attempt, program_t *program)
{
    const course_t *course = attempt->subject->rules.course;
    const allocator_t *builtin = attempt->subject->allocator;
    if (builtin) {
        snprintf(program->entry.builtin, sizeof program->entry.builtin, "%s", builtin->name);
        return true;
    }
    const char *needed[] = {course->init, course->malloc, course->free, course->realloc};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (!address_of(program, needed[i]))
            text_printf(&attempt->complaint, "it does not define %s\n", needed[i]);
    if (!attempt->checker && course->checkers.count > 0) { /* a macro may give it its name */
        attempt->checker = course->checkers.items[0];
        attempt->checker_result = course->checker_result;
    }
    program->entry = (entry_t){
        .init = address_of(program, course->init),
        .malloc = address_of(program, course->malloc),
        .free = address_of(program, course->free),
        .realloc = address_of(program, course->realloc),
        .calloc = address_of(program, course->calloc),
        .checker = address_of(program, attempt->checker),
        .init_result = course->init_result,
        .checker_result = attempt->checker_result,
        .sbrk_argument = attempt->bits == 32 ? SBRK_INT : course->sbrk_argument,
        .bits = attempt->bits,
        .read_before_heap = course->read_before_heap,
    };
    return attempt->complaint.length == 0 ||
           FAIL(&attempt->complaint, "if it is for another course, name that with --course\n");
}

/* In memory, it leaves nothing to clean up, and runs even where temporary files may not. */
static bool keep_in_memory(program_t *program, const object_t *linked, text_t *error)
{
    program->fd = memfd_create("mdriver-runner", MFD_CLOEXEC);
    ssize_t size = (ssize_t)linked->file.length;
    return (program->fd >= 0 &&
            write(program->fd, linked->file.bytes, linked->file.length) == size) ||
           FAIL(error, "cannot keep the submission's program in memory: %s", strerror(errno));
}

program_t *link_program(attempt_t *attempt)
{
    const embedded_t *runner = embedded_find("runner.o");
    const char *outside_call = NULL;
    if (!rename_all(attempt, runner, &outside_call) ||
        !scratch_write("runner.o", runner->bytes, runner->size, attempt->error))
        return NULL;
    const char *path = scratch_path("program");
    tool_t tool = attempt_command(attempt);
    strings_add_all(&tool.argv, &attempt->objects);
    strings_add(&tool.argv, scratch_path("runner.o"));
    strings_add_all(&tool.argv, attempt->cflags);
    conf_split(&tool.argv, "-no-pie -static-libgcc -Wl,-z,now -lm -pthread -o");
    strings_add(&tool.argv, path);
    if (!attempt_run(attempt, &tool)) {
        text_replace(&attempt->complaint, SUBMISSION_PREFIX, "");
        return NULL;
    }

    object_t linked;
    program_t *program = memory_new(1, sizeof *program);
    *program = (program_t){.fd = -1,
                           .outside_call = outside_call,
                           .compiler = memory_copy_string(attempt->compiler),
                           .lenient = attempt->lenient,
                           .their_headers = attempt->their_headers};
    bool ready = object_read(&linked, path, &attempt->complaint);
    if (ready) {
        collect_symbols(program, &linked);
        program->fingerprint = object_fingerprint(&linked);
    }
    ready =
        ready && find_entry(attempt, program) && keep_in_memory(program, &linked, attempt->error);
    object_free(&linked);
    if (!ready)
        program_free(program);
    return ready ? program : NULL;
}

static void free_symbols(symbols_t *symbols)
{
    for (size_t i = 0; i < symbols->count; i++)
        free(symbols->items[i].name);
    free(symbols->items);
}

void program_free(program_t *program)
{
    if (!program)
        return;
    if (program->fd >= 0)
        close(program->fd);
    free_symbols(&program->functions);
    free_symbols(&program->globals);
    program_free(program->unoptimized);
    strings_free(&program->suspects);
    free(program->compiler);
    free(program);
}
