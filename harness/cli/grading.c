#include "harness/cli/grading.h"

#include "harness/base/paths.h"
#include "harness/trace/folder.h"

#include <stdlib.h>
#include <unistd.h>

#define DEFAULT_RUBRIC "grading.txt"
/* A heap checker at each request takes time in the square of a trace's length. */
#define SECONDS_WITH_CHECKER 600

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
    if (!(course ? course_read_rubric(course, file, rubric, error)
                 : rubric_read(rubric, given, NULL, error)))
        return false;
    if (rubric->combine != COMBINE_NONE)
        return true;
    rubric_blame(rubric, "combine", NULL, error);
    return FAIL(error, "the rubric %s gives no score, so it cannot grade", *name);
}

static bool is_wanted(const rubric_t *rubric, const traces_t *traces, const char *path)
{
    bool wanted = false;
    for (size_t i = 0; i < rubric->hidden.count; i++)
        wanted = wanted || assignment_pattern_hides(rubric->hidden.items[i], path);
    for (size_t t = 0; wanted && t < traces->count; t++)
        wanted = !paths_are_same_file(traces->items[t].name, path);
    return wanted;
}

/* Of a folder with all the course's own traces, -t takes no others. The hidden ones are meant. */
static bool add_hidden_traces(traces_t *traces, const rubric_t *rubric, text_t *error)
{
    strings_t paths = {0}, others = {0};
    bool added = true;
    for (size_t i = 0; added && rubric->hidden.count > 0 && i < options.trace_sources.count; i++)
        if (options.trace_sources.items[i].is_folder)
            added = folder_find_traces(options.trace_sources.items[i].path, &paths, &others, error);
    for (size_t i = 0; added && i < paths.count; i++) {
        trace_t trace;
        if (!is_wanted(rubric, traces, paths.items[i]))
            continue;
        added = trace_load(&trace, paths.items[i], error);
        for (size_t w = 0; added && w < trace.warnings.count; w++)
            command_note("%s", trace.warnings.items[w]);
        if (added)
            LIST_PUSH(*traces, trace);
    }
    strings_free(&others);
    strings_free(&paths);
    return added;
}

bool grading_set_assignment(assignment_t *assignment, rubric_t *rubric, text_t *error)
{
    *assignment = (assignment_t){.course = options.load.course,
                                 .rubric = rubric,
                                 .load = options.load,
                                 .settings = options_replay_settings()};
    if (!read_rubric(rubric, &assignment->rubric_name, error))
        return false;
    assignment->settings.jobs = 1;
    assignment->settings.check_only = rubric->speed == SPEED_COST || rubric->speed_points <= 0;
    assignment->settings.timeout = options.timeout > 0 ? options.timeout : rubric->timeout;
    if (assignment->settings.timeout <= 0 && assignment_calls_checker(assignment))
        assignment->settings.timeout = SECONDS_WITH_CHECKER;
    assignment->settings.stall = rubric->request_timeout;

    inputs_t inputs = {0};
    subject_t rules = {.course = assignment->course};
    load_rules(&rules, &assignment->load);
    LIST_PUSH(inputs.subjects, rules);
    const char *output = options.output;
    options.output = NULL; /* here it is not a file of results */
    bool set = inputs_load_traces(&inputs, &(strings_t){0}, error) &&
               add_hidden_traces(&inputs.traces, rubric, error) &&
               inputs_fit_traces(&inputs, error) &&
               assignment_set_traces(assignment, &inputs.traces, error);
    if (set && inputs.shipped)
        command_note("the traces are mdriver's own; -t names the course's");
    options.output = output;
    inputs_free(&inputs);
    return set;
}
