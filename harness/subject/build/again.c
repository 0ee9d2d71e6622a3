/* Builds a submission a second time, to learn more of why it fails. */
#include "harness/subject/build/build.h"

#include <string.h>

#define MOST_SUSPECTS 3

/* A missing return, a variable that may be unset, and a pointer mixed with an integer. The warnings
 * are known by the flags that they name. Both compilers give the last three unasked. */
static const char suspect_flags[] = "-O2 -Wreturn-type -Wuninitialized";
static const char *const suspect_names[] = {
    "return-type]",         "uninitialized]", "[-Wint-conversion]",
    "pointer-to-int-cast]", "-pointer-cast]", "[-Wimplicit-function-declaration]"};

attempt_t attempt_again(const subject_t *subject, text_t *error)
{
    const program_t *program = subject->program;
    if (!program)
        return (attempt_t){.subject = subject, .error = error};
    return (attempt_t){.subject = subject,
                       .cflags = &subject->rules.overrides.cflags,
                       .bits = program->entry.bits,
                       .compiler = program->compiler,
                       .lenient = program->lenient,
                       .their_headers = program->their_headers,
                       .error = error};
}

program_t *attempt_build_again(attempt_t *attempt)
{
    return attempt->subject->program ? attempt_build(attempt) : attempt_build_builtin(attempt);
}

/* Adds the compiler's warnings to `warnings`. */
static program_t *build_with(const subject_t *subject, const char *flags, bool lenient,
                             text_t *warnings)
{
    text_t ignored = {0};
    attempt_t attempt = attempt_again(subject, &ignored);
    attempt.more_flags = flags;
    attempt.lenient = attempt.lenient || lenient;
    program_t *program = attempt_build(&attempt);
    if (warnings)
        text_add(warnings, text_string(&attempt.warnings));
    text_free(&attempt.warnings);
    text_free(&attempt.complaint);
    text_free(&ignored);
    return program;
}

/* A function that is inline and not static links only if it is optimized, or with leniency. */
program_t *build_unoptimized(const subject_t *subject)
{
    program_t *program = subject->program;
    for (int lenient = program->lenient;
         lenient < 2 && !program->tried_unoptimized && !program->unoptimized; lenient++)
        program->unoptimized = build_with(subject, "-O0", lenient, NULL);
    program->tried_unoptimized = true;
    return program->unoptimized;
}

const strings_t *build_suspect_warnings(const subject_t *subject)
{
    program_t *program = subject->program;
    strings_t *suspects = &program->suspects;
    text_t warnings = {0};
    if (!program->tried_suspects)
        program_free(build_with(subject, suspect_flags, false, &warnings));
    program->tried_suspects = true;
    /* The first of each kind, and the kinds in order of how often each is the cause. */
    for (size_t i = 0; i < COUNT_OF(suspect_names) && suspects->count < MOST_SUSPECTS; i++) {
        const char *all = text_string(&warnings), *end = strstr(all, suspect_names[i]),
                   *start = end;
        while (start && start > all && start[-1] != '\n')
            start--;
        if (end)
            LIST_PUSH(*suspects, text_format("%.*s", (int)strcspn(start, "\n"), start));
    }
    text_free(&warnings);
    return suspects;
}
