/* Makes an assignment of the same rules and traces that a plain run with --rubric has. */
#include "harness/cli/grading.h"

bool grading_allows_weak_sandbox;

const option_t option_weak_sandbox = {
    .name = "allow-weak-sandbox",
    .set = option_set_flag,
    .target = &grading_allows_weak_sandbox,
    .help = "go on even if the sandbox cannot be had in full",
};

bool grading_set_assignment(assignment_t *assignment, text_t *error)
{
    options.overrides.grading = true;
    *assignment = (assignment_t){0};
    if (!rules_make(&assignment->rules, options.overrides.course, true, &options.overrides, error))
        return false;
    inputs_note_handout(&assignment->rules);
    inputs_t inputs = {0};
    LIST_PUSH(inputs.subjects, (subject_t){.rules = assignment->rules}); /* any student's */
    const char *output = options.output;
    options.output = NULL; /* here it is not a file of results */
    bool set = inputs_load_traces(&inputs, &(strings_t){0}, error) &&
               assignment_set_traces(assignment, &inputs.traces, error);
    if (set && inputs.shipped)
        command_note("the traces are mdriver's own; -t names the course's");
    options.output = output;
    inputs_free(&inputs);
    return set;
}
