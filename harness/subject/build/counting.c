/* Builds an allocator again so that it counts its instructions. A built-in goes the same way as a
 * submission, from the source that mdriver carries, so that one compiler makes both. */
#include "harness/subject/build/build.h"

program_t *build_counting(const subject_t *subject, line_map_t *map, text_t *obstacle,
                          text_t *error)
{
    attempt_t attempt = attempt_again(subject, error);
    attempt.counting = true;
    attempt.line_map = map;
    program_t *program = attempt_build_again(&attempt);
    if (program)
        program->entry.counts = true;
    else
        text_printf(obstacle, "%.*s", (int)strcspn(text_string(&attempt.complaint), "\n"),
                    text_string(&attempt.complaint));
    text_free(&attempt.complaint);
    text_free(&attempt.warnings);
    return program;
}
