/* What `grade` and `bundle` share: their options, and the assignment that those describe. */
#pragma once

#include "harness/cli/inputs.h"
#include "harness/grade/assignment.h"

extern bool grading_allows_weak_sandbox;
extern const option_t option_weak_sandbox;

#define OPTIONS_FOR_GRADING                                                                        \
    &option_course, &option_rubric, &option_folder, &option_file, &option_align,                   \
        &option_heap_limit, &option_bits, &option_cc, &option_cflags, &option_quiet,               \
        &option_strict, &option_thorough, &option_timeout, &option_audit, &option_weak_sandbox

/* For the course that the options have settled on. The caller frees it either way. */
bool grading_set_assignment(assignment_t *assignment, text_t *error);

/* Gives the assignment its sandbox, and keeps the submissions at `paths`, the class `list` (or
 * NULL), the grading folder and the assignment's secrets from it. Whether or not that works, the
 * second must be called afterwards. */
bool grading_set_sandbox(assignment_t *assignment, const strings_t *paths, const char *list,
                         const char *folder, text_t *error);
void grading_end_sandbox(void);
