/* A submission's symbols get a prefix, so that none collides with the runner's or libc's, and its
 * calls out are pointed at the runner's shims. */
#include "harness/subject/build/build.h"

#include "harness/base/old_headers.h"
#include "harness/base/paths.h"
#include "harness/base/scratch.h"
#include "harness/subject/build/instrument.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    const attempt_t *attempt;
    object_t runner;
    object_t *objects, *glue; /* one array, with the glue last */
    bool in_glue;             /* is the object being renamed */
} linking_t;

static bool any_defines(const object_t *objects, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (object_find(&objects[i], name))
            return true;
    return false;
}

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
    const attempt_t *attempt = linking->attempt;
    if (symbol->defined && !symbol->global && !symbol->is_function && !symbol->is_data)
        return "";
    if (symbol->defined)
        return linking->in_glue ? GLUE_PREFIX : SUBMISSION_PREFIX;
    bool in_submission = any_defines(linking->objects, attempt->objects.count, symbol->name);
    if (any_defines(linking->glue, attempt->glue.count, symbol->name) &&
        (linking->in_glue || !in_submission))
        return GLUE_PREFIX;
    if (in_submission)
        return SUBMISSION_PREFIX;
    if (linking->in_glue && has_shim(linking, "core_", symbol->name))
        return "core_";
    if (attempt->counting && !linking->in_glue && !instrument_flat_charge(symbol->name))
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
    strings_t paths = {0};
    strings_add_all(&paths, &attempt->objects);
    strings_add_all(&paths, &attempt->glue);
    size_t count = paths.count;
    linking_t linking = {attempt, .objects = memory_new(count, sizeof(object_t))};
    linking.glue = linking.objects + attempt->objects.count;
    bool renamed = object_from_memory(&linking.runner, runner->bytes, runner->size, attempt->error);
    for (size_t i = 0; renamed && i < count; i++)
        renamed = object_read(&linking.objects[i], paths.items[i], &attempt->complaint);
    for (size_t i = 0; renamed && i < count; i++) {
        text_t copy = {0};
        linking.in_glue = i >= attempt->objects.count;
        if (!*outside_call)
            *outside_call = find_outside_call(&linking.objects[i]);
        object_rename(&linking.objects[i], choose_prefix, &linking, &copy);
        if (attempt->bits == 32)
            object_narrow_lines(&linking.objects[i], &copy);
        renamed =
            scratch_write(paths_base_name(paths.items[i]), copy.bytes, copy.length, attempt->error);
        text_free(&copy);
    }
    strings_free(&paths);
    for (size_t i = 0; i < count; i++)
        object_free(&linking.objects[i]);
    free(linking.objects);
    object_free(&linking.runner);
    return renamed;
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

static bool link_with(attempt_t *attempt, const char *libraries, const char *path)
{
    tool_t tool = attempt_command(attempt);
    strings_add_all(&tool.argv, &attempt->objects);
    strings_add_all(&tool.argv, &attempt->glue);
    strings_add(&tool.argv, scratch_path("runner.o"));
    strings_add_all(&tool.argv, attempt->cflags);
    if (attempt->preloaded)
        strings_add(&tool.argv, scratch_path("preload.o"));
    conf_split(&tool.argv, attempt->preloaded ? "-shared -Wl,-Bsymbolic" : "-no-pie");
    conf_split(&tool.argv, libraries);
    conf_split(&tool.argv, "-static-libgcc -Wl,-z,now -pthread -o");
    strings_add(&tool.argv, path);
    return attempt_run(attempt, &tool);
}

/* Few allocators call libm, and it nearly doubles the linker's time. A shared library always gets
 * it, since there a missing function is no error until it is loaded. */
static bool run_linker(attempt_t *attempt, const char *path)
{
    attempt_t plain = *attempt;
    plain.complaint = (text_t){0};
    bool linked = !attempt->preloaded && link_with(&plain, "", path);
    text_free(&plain.complaint);
    attempt->warnings = plain.warnings;
    attempt->too_slow = plain.too_slow;
    return linked ||
           (!attempt->too_slow && attempt->error->length == 0 && link_with(attempt, "-lm", path));
}

program_t *link_program(attempt_t *attempt)
{
    const embedded_t *runner = embedded_find("runner.o"), *preload = embedded_find("preload.o");
    const char *outside_call = NULL;
    if (!rename_all(attempt, runner, &outside_call) ||
        !scratch_write("runner.o", runner->bytes, runner->size, attempt->error) ||
        (attempt->preloaded &&
         !scratch_write("preload.o", preload->bytes, preload->size, attempt->error)))
        return NULL;
    const char *path = scratch_path("program");
    if (!run_linker(attempt, path)) {
        text_replace(&attempt->complaint, SUBMISSION_PREFIX, "");
        text_replace(&attempt->complaint, "`" GLUE_PREFIX, "`");
        return NULL;
    }

    object_t linked;
    program_t *program = memory_new(1, sizeof *program);
    *program = (program_t){.fd = -1,
                           .outside_call = outside_call,
                           .compiler = memory_copy_string(attempt->compiler),
                           .lenient = attempt->lenient,
                           .their_headers = attempt->their_headers};
    strings_add_all(&program->assembly, &attempt->assembly);
    bool ready = object_read(&linked, path, &attempt->complaint);
    if (ready)
        program->fingerprint = object_fingerprint(&linked);
    ready = ready && entry_find(attempt, &linked, program) &&
            keep_in_memory(program, &linked, attempt->error);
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
    strings_free(&program->assembly);
    free(program->compiler);
    free(program);
}
