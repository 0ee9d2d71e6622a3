/* What `grade` and `bundle` share: the rubric, the traces and the rules. */
#ifndef MDRIVER_GRADING_H
#define MDRIVER_GRADING_H

#include "harness/cli/inputs.h"
#include "harness/grade/assignment.h"

typedef struct {
    const char *rubric; /* as given, or NULL */
    bool weak_sandbox;
} grading_options_t;

extern grading_options_t grading_options;
extern const option_t option_rubric, option_weak_sandbox;

#define OPTIONS_FOR_GRADING                                                                        \
    &option_course, &option_rubric, &option_folder, &option_file, &option_align,                   \
        &option_heap_limit, &option_bits, &option_cc, &option_cflags, &option_quiet,               \
        &option_thorough, &option_timeout, &option_weak_sandbox

/* Reads the rubric and the traces, for options.load.course. The caller frees both either way. */
bool grading_set_assignment(assignment_t *assignment, rubric_t *rubric, text_t *error);

#endif
