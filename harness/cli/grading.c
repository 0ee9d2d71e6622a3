#include "harness/cli/grading.h"

#include "harness/base/paths.h"

#include <stdlib.h>
#include <unistd.h>

#define DEFAULT_RUBRIC "grading.txt"

grading_options_t grading_options;

const option_t option_rubric = {
    .name = "rubric",
    .value = "FILE",
    .set = option_set_string,
    .target = &grading_options.rubric,
    .help = "how to score; or a course's name, for its own\nwall-clock formula. By default, speed "
            "is by cost",
};
const option_t option_weak_sandbox = {
    .name = "allow-weak-sandbox",
    .set = option_set_flag,
    .target = &grading_options.weak_sandbox,
    .help = "go on even if the kernel lacks Landlock or seccomp",
};

static bool read_rubric(rubric_t *rubric, char **name, text_t *error)
{
    const char *given = grading_options.rubric;
    const course_t *course = given ? NULL : options.load.course;
    for (size_t i = 0; given && course_at(i); i++)
        if (strcmp(course_at(i)->name, given) == 0 &&
            (access(given, F_OK) != 0 || paths_is_folder(given)))
            course = course_at(i);
    const char *file = given ? "rubric.txt" : DEFAULT_RUBRIC;
    *name = course ? course_own_file(course, file) : memory_copy_string(given);
    if (!*name)
        *name = memory_copy_string(course_embedded(course, file)->path);
    return (course ? course_read_rubric(course, file, rubric, error)
                   : rubric_read(rubric, given, NULL, error)) &&
           (rubric->combine != COMBINE_NONE ||
            FAIL(error, "%s gives no score, so it cannot grade", *name));
}

bool grading_set_exam(exam_t *exam, rubric_t *rubric, char **name, text_t *error)
{
    *exam = (exam_t){.course = options.load.course,
                     .rubric = rubric,
                     .load = options.load,
                     .settings = options_replay_settings()};
    if (!read_rubric(rubric, name, error))
        return false;
    exam->settings.jobs = 1;
    exam->settings.check_only = rubric->speed == SPEED_COST || rubric->speed_points <= 0;
    exam->settings.timeout = options.timeout > 0 ? options.timeout : rubric->timeout;
    exam->settings.stall = rubric->request_timeout;

    inputs_t inputs = {0};
    subject_t rules = {.course = exam->course};
    load_rules(&rules, &exam->load);
    LIST_PUSH(inputs.subjects, rules);
    const char *output = options.output;
    options.output = NULL; /* here it is not a file of results */
    bool set = inputs_load_traces(&inputs, &(strings_t){0}, error) &&
               inputs_fit_traces(&inputs, error) && exam_set_traces(exam, &inputs.traces, error);
    options.output = output;
    inputs_free(&inputs);
    return set;
}
