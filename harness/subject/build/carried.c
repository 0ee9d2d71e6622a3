/* Builds a built-in from the source that mdriver carries, in the same way as a submission. */
#include "harness/subject/build/build.h"

#include "harness/base/scratch.h"
#include "harness/subject/builtin.h"

#include <stdlib.h>

static bool is_allocator_source(const embedded_t *file)
{
    return strncmp(file->path, "allocators/", 11) == 0 || strcmp(file->path, "memlib.h") == 0;
}

/* The scratch folder is flat. */
static char *flattened(const char *path)
{
    text_t name = {0};
    text_add(&name, path);
    text_replace(&name, "/", "+");
    return text_take(&name);
}

static bool stage_embedded(const embedded_t *file, text_t *error)
{
    text_t content = {0};
    text_append(&content, file->bytes, file->size);
    for (const embedded_t *other = embedded_files; other->path; other++) {
        char *flat = flattened(other->path);
        if (is_allocator_source(other))
            text_replace(&content, other->path, flat);
        free(flat);
    }
    char *name = flattened(file->path);
    bool staged = scratch_write(name, content.bytes, content.length, error);
    free(name);
    text_free(&content);
    return staged;
}

/* Code that several designs share lies in the folders under allocators/. */
static bool is_shared_code(const embedded_t *file)
{
    return is_allocator_source(file) && text_ends_with(file->path, ".c") &&
           strchr(file->path, '/') != strrchr(file->path, '/');
}

static bool compile_embedded(attempt_t *attempt, const embedded_t *file)
{
    char *name = flattened(file->path);
    bool compiled = stage_embedded(file, attempt->error) && attempt_compile(attempt, name);
    free(name);
    return compiled;
}

static program_t *build_builtin(attempt_t *attempt)
{
    const embedded_t *main_file = embedded_find(builtin_source(attempt->subject->allocator));
    if (!main_file) {
        text_add(&attempt->complaint, "mdriver does not carry its source");
        return NULL;
    }
    conf_split(&attempt->defines, "-O2 -std=c11 -D_GNU_SOURCE");
    bool ready = scratch_open(attempt->error);
    for (const embedded_t *file = embedded_files; ready && file->path; file++)
        if (is_allocator_source(file) && text_ends_with(file->path, ".h"))
            ready = stage_embedded(file, attempt->error);
    for (const embedded_t *file = embedded_files; ready && file->path; file++)
        if (file == main_file || is_shared_code(file))
            ready = compile_embedded(attempt, file);
    program_t *program = ready ? link_program(attempt) : NULL;
    attempt_finish(attempt);
    return program;
}

program_t *attempt_build_builtin(attempt_t *attempt)
{
    static const strings_t none;
    strings_t compilers = {0};
    program_t *program = NULL;
    attempt->cflags = &none; /* the user's are for submissions */
    attempt->bits = 64;
    if (build_find_compilers(&compilers, &attempt->subject->rules, attempt->error)) {
        attempt->compiler = compilers.items[0];
        program = build_builtin(attempt);
    }
    attempt->compiler = NULL;
    strings_free(&compilers);
    return program;
}
