/* Finds the files that the command line means, by the conventions of the courses' drivers. */
#include "harness/cli/inputs.h"

#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/cli/output.h"
#include "harness/evaluate/suite.h"
#include "harness/subject/handout/handout.h"
#include "harness/subject/source.h"
#include "harness/trace/convert/source.h"
#include "harness/trace/folder.h"
#include "harness/trace/resize.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The course of the first allocator that has one. */
static const course_t *leading_course(const inputs_t *inputs)
{
    for (size_t i = 0; i < inputs->subjects.count; i++)
        if (inputs->subjects.items[i].rules.course)
            return inputs->subjects.items[i].rules.course;
    return options.overrides.course;
}

/* A handout's folder may hold many traces that it does not score, so those of its list that are
 * there are run. For a built-in course it is all of them or none, and a folder with few of them is
 * taken to be the user's own. */
static bool add_course_defaults(strings_t *paths, const char *folder, const course_t *course)
{
    strings_t found = {0};
    text_t missing = {0};
    for (size_t i = 0; i < course->traces.count; i++) {
        char *path = paths_join(folder, course->traces.items[i]);
        if (paths_exists(path))
            strings_add(&found, path);
        else
            text_printf(&missing, "%s %s", missing.length ? "," : "", course->traces.items[i]);
        free(path);
    }
    bool taken = found.count > 0 && (missing.length == 0 || course->handout_folder);
    if (missing.length > 0 && (course->handout_folder || 2 * found.count >= course->traces.count))
        command_note("warning: %s lacks the course's%s; so %s, and the score is not the course's",
                     folder, text_string(&missing),
                     taken ? "only the others are run" : "every trace in it is run");
    if (taken)
        strings_add_all(paths, &found);
    strings_free(&found);
    text_free(&missing);
    return taken;
}

static bool add_folder(strings_t *paths, const char *folder, const inputs_t *inputs, text_t *error)
{
    const course_t *course = leading_course(inputs);
    if (course && !inputs->shipped && add_course_defaults(paths, folder, course))
        return true;
    strings_t others = {0};
    bool found = folder_find_traces(folder, paths, &others, error);
    if (found && others.count > 0 && !inputs->shipped) {
        text_t names = {0};
        for (size_t i = 0; i < others.count && i < 8; i++)
            text_printf(&names, "%s%s", i ? ", " : "", others.items[i]);
        command_note("%s: passed over, as not traces: %s%s", folder, text_string(&names),
                     others.count > 8 ? ", ..." : "");
        text_free(&names);
    }
    strings_free(&others);
    return found;
}

static void note_no_traces(const course_t *course)
{
    text_t names = {0};
    for (size_t i = 0; i < course->traces.count; i++)
        text_printf(&names, "%s %s", i ? "," : " with", course->traces.items[i]);
    command_note("warning: the handout has no folder of traces, so mdriver's own are run, and the "
                 "score is not the course's; -t names a folder%s",
                 text_string(&names));
    text_free(&names);
}

/* The lab's own folder of traces, beside the first submission or its src/; NULL if there is none.
 */
static char *find_lab_traces(const inputs_t *inputs)
{
    const subject_t *subject = inputs->subjects.count ? inputs->subjects.items : NULL;
    if (!subject || !subject->source || !subject->rules.course->traces_in)
        return NULL;
    char *root = source_root(subject->source),
         *path = paths_join(root, subject->rules.course->traces_in);
    free(root);
    if (paths_is_folder(path))
        return path;
    free(path);
    return NULL;
}

static bool find_paths(inputs_t *inputs, strings_t *paths, const strings_t *arguments,
                       text_t *error)
{
    for (size_t i = 0; i < options.trace_sources.count; i++) {
        const trace_source_t *source = &options.trace_sources.items[i];
        if (!source->is_folder)
            strings_add(paths, source->path);
        else if (!add_folder(paths, source->path, inputs, error))
            return false;
    }
    for (size_t i = 0; i < arguments->count; i++) {
        const char *word = arguments->items[i];
        if (!paths_is_folder(word))
            strings_add(paths, word);
        else if (!add_folder(paths, word, inputs, error))
            return false;
    }
    if (paths->count > 0)
        return true;
    const course_t *course = leading_course(inputs);
    char *own = course && course->trace_folder ? memory_copy_string(course->trace_folder)
                                               : find_lab_traces(inputs);
    if (own) {
        command_note("the traces are the handout's, in %s", own);
        bool added = add_folder(paths, own, inputs, error);
        free(own);
        return added;
    }
    if (course && course->handout_folder)
        note_no_traces(course);
    inputs->shipped = true;
    char *shipped = paths_shipped("traces", error);
    bool found = shipped && add_folder(paths, shipped, inputs, error);
    free(shipped);
    return found;
}

static bool is_hidden_and_missing(const rubric_t *rubric, const strings_t *paths, const char *path)
{
    bool wanted = false;
    for (size_t i = 0; i < rubric->hidden.count; i++)
        wanted = wanted || rubric_hides(rubric->hidden.items[i], path);
    for (size_t i = 0; wanted && i < paths->count; i++)
        wanted = !paths_are_same_file(paths->items[i], path);
    return wanted;
}

/* Of a folder with all the course's own traces, -t takes no others. The hidden ones are meant. */
static bool add_hidden_paths(const inputs_t *inputs, strings_t *paths, text_t *error)
{
    const rules_t *rules = inputs->subjects.count ? &inputs->subjects.items->rules : NULL;
    if (!rules || !rules->overrides.grading || rules->rubric->hidden.count == 0)
        return true;
    strings_t found = {0}, others = {0};
    bool listed = true;
    for (size_t i = 0; listed && i < options.trace_sources.count; i++)
        if (options.trace_sources.items[i].is_folder)
            listed =
                folder_find_traces(options.trace_sources.items[i].path, &found, &others, error);
    for (size_t i = 0; i < found.count; i++)
        if (is_hidden_and_missing(rules->rubric, paths, found.items[i]))
            strings_add(paths, found.items[i]);
    strings_free(&others);
    strings_free(&found);
    return listed;
}

bool inputs_read_trace(trace_t *trace, const char *path, uint64_t pid, text_t *error)
{
    if (strcmp(path, "-") != 0) /* which may be typed in */
        progress_show("reading %s", path);
    bool read = source_load(trace, path, pid, error);
    progress_end();
    return read;
}

static bool load_trace(traces_t *traces, const char *path, text_t *error)
{
    if (!outfile_is_stdout(options.output) && paths_are_same_file(path, options.output))
        return FAIL(error, "-o %s would overwrite the trace that is being read", options.output);
    trace_t trace;
    if (!inputs_read_trace(&trace, path, 0, error)) {
        if (text_ends_with(path, ".c") || text_ends_with(path, ".so")) {
            text_printf(error, "\nThat is not a trace. To test an allocator, give: mdriver -m ");
            escape_shell(error, path);
        }
        return false;
    }
    for (size_t i = 0; i < trace.warnings.count; i++)
        command_note("%s", trace.warnings.items[i]);
    LIST_PUSH(*traces, trace);
    return true;
}

static bool has_libc(const subjects_t *subjects)
{
    for (size_t i = 0; i < subjects->count; i++)
        if (strcmp(subjects->items[i].name, "libc") == 0)
            return true;
    return false;
}

void inputs_note_handout(const rules_t *rules)
{
    if (!rules->course || !rules->course->handout_folder)
        return;
    text_t note = {0};
    handout_describe(&note, rules);
    command_note("%s", text_string(&note));
    text_free(&note);
}

bool inputs_name_allocators(inputs_t *inputs, text_t *error)
{
    subjects_t *subjects = &inputs->subjects;
    options.overrides.rubric_option = options.rubric;
    if (!options_settle(error))
        return false;
    if (options.allocator_lists.count == 0) {
        const char *file = load_file_here(options.overrides.course);
        if (file)
            command_note("using ./%s; -m all compares the built-in allocators instead", file);
        strings_add(&options.allocator_lists, file ? file : "all");
    }
    if (!load_subjects(subjects, &options.allocator_lists, &options.overrides, error))
        return false;
    for (size_t i = 0; i < subjects->count; i++)
        if (subjects->items[i].source && !outfile_is_stdout(options.output) &&
            paths_are_same_file(subjects->items[i].source, options.output))
            return FAIL(error, "-o %s would overwrite the submission", options.output);
    for (size_t i = 0; i < subjects->count; i++)
        if (i == 0 || subjects->items[i].rules.course != subjects->items[i - 1].rules.course)
            inputs_note_handout(&subjects->items[i].rules);
    strings_t libc = {(char *[]){(char[]){"libc"}}, 1, 1};
    return !options.with_libc || has_libc(subjects) ||
           load_subjects(subjects, &libc, &options.overrides, error);
}

static void note_reduction(const char *name, unsigned changed)
{
    static const char *const changes[] = {"blocks of 0 bytes are left out",
                                          "free(NULL) is left out",
                                          "realloc of NULL is malloc",
                                          "realloc to 0 is free",
                                          "calloc is malloc",
                                          "aligned allocation is malloc",
                                          "writes are left out",
                                          "pointer stores are left out",
                                          "large requests are made smaller"};
    text_t list = {0};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        if (changed & 1U << i)
            text_printf(&list, "%s%s", list.length ? ", " : "", changes[i]);
    if (changed)
        command_note("%s: translated for the course: %s", name, text_string(&list));
    text_free(&list);
}

static void note_giant(const trace_t *trace)
{
    command_note(
        "%s: it tests 64-bit sizes, so it is scaled to a heap of %s, with requests of up to %s; "
        "it must pass, and earns no points",
        trace->name, units_size(trace->heap_limit).text,
        units_size(resize_largest_request(trace)).text);
}

static bool fit_traces(inputs_t *inputs, text_t *error)
{
    traces_t *traces = &inputs->traces;
    unsigned changed, in_suite = 0, left_out = 0;
    text_t others = {0};
    for (size_t t = 0; t < traces->count;) {
        trace_t *trace = &traces->items[t];
        if (suite_fit(&inputs->subjects, trace, inputs->shipped, &changed, error)) {
            if (trace->giant)
                note_giant(trace);
            if (inputs->shipped)
                in_suite |= changed;
            else
                note_reduction(trace->name, changed);
            t++;
            continue;
        }
        if (!inputs->shipped || traces->count == 1) {
            text_free(&others);
            return false;
        }
        if (left_out++ == 0)
            command_note("%s; this shipped trace is left out", text_string(error));
        else
            text_printf(&others, " %s", paths_base_name(trace->name));
        text_free(error);
        trace_free(trace);
        memmove(trace, trace + 1, (--traces->count - t) * sizeof *trace);
    }
    if (others.length > 0)
        command_note("these do not fit either, and are left out:%s", text_string(&others));
    text_free(&others);
    note_reduction("the shipped traces", in_suite);
    return true;
}

bool inputs_load_traces(inputs_t *inputs, const strings_t *arguments, text_t *error)
{
    strings_t paths = {0};
    bool loaded = outfile_check(options.output, error) &&
                  find_paths(inputs, &paths, arguments, error) &&
                  add_hidden_paths(inputs, &paths, error);
    for (size_t i = 0; loaded && i < paths.count; i++)
        loaded = load_trace(&inputs->traces, paths.items[i], error);
    strings_free(&paths);
    return loaded && (inputs->subjects.count == 0 || fit_traces(inputs, error));
}

bool inputs_build(inputs_t *inputs, text_t *error)
{
    for (size_t s = 0; s < inputs->subjects.count; s++) {
        subject_t *subject = &inputs->subjects.items[s];
        if (subject->source)
            progress_show("compiling %s", subject->name);
        bool built = evaluate_build(subject, error);
        progress_end();
        if (!built)
            return false;
        for (size_t i = 0; i < subject->notes.count; i++)
            command_note("%s: %s", subject->name, subject->notes.items[i]);
    }
    return true;
}

bool inputs_load(inputs_t *inputs, const strings_t *arguments, text_t *error)
{
    return inputs_name_allocators(inputs, error) && inputs_load_traces(inputs, arguments, error) &&
           inputs_build(inputs, error);
}

void inputs_note_shrunk_heap(const rules_t *rules)
{
    if (!rules_give_marks(rules) || !rules->course || rules->course->heap != HEAP_SEGMENT ||
        !rules_heap_is_shrunk(rules, rules_largest_heap(rules)))
        return;
    text_t clause = {0};
    rules_describe_shrinking(rules, &clause);
    command_note("warning: %s, so a file whose layout depends on its size may get another mark",
                 text_string(&clause));
    text_free(&clause);
}

void inputs_add_variants(inputs_t *inputs)
{
    const rules_t *rules = &inputs->subjects.items->rules;
    for (size_t p = 0; rules->overrides.grading && p < rules->rubric->hidden.count; p++) {
        bool used = false;
        for (size_t t = 0; t < inputs->traces.count; t++)
            used =
                used || rubric_hides(rules->rubric->hidden.items[p], inputs->traces.items[t].name);
        if (!used)
            command_note("the rubric also grades on %s, which is not here, so the grade may differ",
                         rules->rubric->hidden.items[p]);
    }
    inputs->variants = suite_add_variants(&inputs->traces, rules);
}

static void show_progress(const char *activity, const result_t *result, size_t done, size_t total)
{
    progress_step(activity, result->subject->name, result->trace->name, done, total);
}

plan_t inputs_plan(const inputs_t *inputs, unsigned stages)
{
    return (plan_t){.subjects = inputs->subjects,
                    .traces = inputs->traces,
                    .variants = inputs->variants,
                    .stages = STAGES_VERDICT | stages,
                    .jobs = options_jobs(),
                    .observer = {.progress = show_progress}};
}

void inputs_free(inputs_t *inputs)
{
    suite_free(&inputs->traces);
    subjects_free(&inputs->subjects);
}
