/* Builds an allocator again so that it counts its instructions. A built-in goes the same way as a
 * submission, from the source that mdriver carries, so that one compiler makes both. */
#include "harness/load/build.h"

#include "harness/base/scratch.h"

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

static program_t *build_builtin(attempt_t *attempt)
{
    char *quoted = text_format("\"%s\"", attempt->subject->allocator->name), *main_file = NULL;
    bool staged = scratch_open(attempt->error);
    for (const embedded_t *file = embedded_files; staged && file->path; file++) {
        if (!is_allocator_source(file))
            continue;
        bool is_main =
            !main_file && text_ends_with(file->path, ".c") && strstr(file->bytes, quoted);
        if (is_main)
            main_file = flattened(file->path);
        if (is_main || text_ends_with(file->path, ".h"))
            staged = stage_embedded(file, attempt->error);
    }
    conf_split(&attempt->defines, "-O2 -std=c11 -D_GNU_SOURCE");
    if (!main_file)
        text_add(&attempt->complaint, "mdriver does not carry its source");
    program_t *program =
        staged && main_file && attempt_compile(attempt, main_file) ? link_program(attempt) : NULL;
    attempt_finish(attempt);
    free(main_file);
    free(quoted);
    return program;
}

program_t *build_counting(const subject_t *subject, const load_settings_t *settings,
                          text_t *obstacle, text_t *error)
{
    attempt_t attempt = {
        .subject = subject, .settings = settings, .bits = 64, .counting = true, .error = error};
    program_t *program = NULL;
    if (subject->program) {
        attempt.bits = subject->program->entry.bits;
        attempt.compiler = subject->program->compiler;
        attempt.lenient = subject->program->lenient;
        attempt.their_headers = subject->program->their_headers;
        program = attempt_build(&attempt);
    } else {
        strings_t compilers = {0};
        load_settings_t plain = {.compiler = settings->compiler};
        attempt.settings = &plain;
        if (build_find_compilers(&compilers, subject, settings, error)) {
            attempt.compiler = compilers.items[0];
            program = build_builtin(&attempt);
        }
        strings_free(&compilers);
    }
    if (!program)
        text_printf(obstacle, "%.*s", (int)strcspn(text_string(&attempt.complaint), "\n"),
                    text_string(&attempt.complaint));
    text_free(&attempt.complaint);
    text_free(&attempt.warnings);
    return program;
}
