#include "harness/cli/inputs.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/trace/folder.h"
#include "harness/trace/reduce.h"
#include "memlib_control.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The course of the first allocator that has one. */
static const course_t *leading_course(const inputs_t *inputs)
{
    for (size_t i = 0; i < inputs->subjects.count; i++)
        if (inputs->subjects.items[i].course)
            return inputs->subjects.items[i].course;
    return options.load.course;
}

static bool add_course_defaults(strings_t *paths, const char *folder, const course_t *course)
{
    strings_t found = {0};
    bool all = course && course->traces.count > 0;
    for (size_t i = 0; all && i < course->traces.count; i++)
        all = access(LIST_PUSH(found, paths_join(folder, course->traces.items[i])), F_OK) == 0;
    if (all)
        strings_add_all(paths, &found);
    strings_free(&found);
    return all;
}

static bool add_folder(strings_t *paths, const char *folder, const inputs_t *inputs, text_t *error)
{
    if (add_course_defaults(paths, folder, leading_course(inputs)))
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
        if (!strpbrk(word, "./") && strcmp(word, "-") != 0 && access(word, F_OK) != 0)
            return FAIL(error, "\"%s\" is neither a command nor a trace file\nSee mdriver --help.",
                        word);
        if (!paths_is_folder(word))
            strings_add(paths, word);
        else if (!add_folder(paths, word, inputs, error))
            return false;
    }
    if (paths->count > 0)
        return true;
    inputs->shipped = true;
    char *shipped = paths_shipped("traces", error);
    bool found = shipped && add_folder(paths, shipped, inputs, error);
    free(shipped);
    return found;
}

static bool load_trace(traces_t *traces, const char *path, text_t *error)
{
    if (!outfile_is_stdout(options.output) && paths_are_same_file(path, options.output))
        return FAIL(error, "-o %s would overwrite the trace that is being read", options.output);
    trace_t trace;
    if (!trace_load(&trace, path, error))
        return false;
    for (size_t i = 0; i < trace.warnings.count; i++)
        command_note("%s", trace.warnings.items[i]);
    LIST_PUSH(*traces, trace);
    return true;
}

bool inputs_load_traces(inputs_t *inputs, const strings_t *arguments, text_t *error)
{
    strings_t paths = {0};
    bool loaded =
        outfile_check(options.output, error) && find_paths(inputs, &paths, arguments, error);
    for (size_t i = 0; loaded && i < paths.count; i++)
        loaded = load_trace(&inputs->traces, paths.items[i], error);
    strings_free(&paths);
    return loaded;
}

static bool check_fits(const trace_t *trace, const subject_t *subject, text_t *error)
{
    if (trace->peak_payload <= subject->heap_limit)
        return true;
    text_printf(error,
                "%s:%" PRIu64 ": the peak payload is %" PRIu64 " bytes (%s), but the heap "
                "limit is %" PRIu64 " bytes (%s); ",
                trace->name, trace_line(trace, trace->peak_request), trace->peak_payload,
                units_size(trace->peak_payload).text, subject->heap_limit,
                units_size(subject->heap_limit).text);
    if (trace->peak_payload > MEMLIB_MAX_LIMIT)
        return FAIL(error, "even --heap-limit goes no higher than %s",
                    units_option(MEMLIB_MAX_LIMIT).text);
    uint64_t roomy = min_u64((uint64_t)4 << floor_log2(trace->peak_payload), MEMLIB_MAX_LIMIT);
    return FAIL(error, "raise it, as in --heap-limit %s", units_option(roomy).text);
}

bool inputs_find_course(text_t *error)
{
    if (options.course && !options.load.course)
        options.load.course = course_find(options.course, error);
    return !options.course || options.load.course;
}

static bool has_libc(const subjects_t *subjects)
{
    for (size_t i = 0; i < subjects->count; i++)
        if (strcmp(subjects->items[i].name, "libc") == 0)
            return true;
    return false;
}

bool inputs_name_allocators(inputs_t *inputs, text_t *error)
{
    subjects_t *subjects = &inputs->subjects;
    if (!inputs_find_course(error))
        return false;
    if (options.allocator_lists.count == 0) {
        const char *file = load_file_here(options.load.course);
        if (file)
            command_note("using ./%s; -m all compares the built-in allocators instead", file);
        strings_add(&options.allocator_lists, file ? file : "all");
    }
    if (!load_subjects(subjects, &options.allocator_lists, &options.load, error))
        return false;
    for (size_t i = 0; i < subjects->count; i++)
        if (subjects->items[i].source && !outfile_is_stdout(options.output) &&
            paths_are_same_file(subjects->items[i].source, options.output))
            return FAIL(error, "-o %s would overwrite the submission", options.output);
    strings_t libc = {(char *[]){(char[]){"libc"}}, 1, 1};
    return !options.with_libc || has_libc(subjects) ||
           load_subjects(subjects, &libc, &options.load, error);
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
                                          "pointer stores are left out"};
    text_t list = {0};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        if (changed & 1U << i)
            text_printf(&list, "%s%s", list.length ? ", " : "", changes[i]);
    if (changed)
        command_note("%s: translated for the course: %s", name, text_string(&list));
    text_free(&list);
}

/* Every allocator gets the same trace, so it asks only what all their courses would. */
static bool fit_trace(const subjects_t *subjects, trace_t *trace, unsigned *changed, text_t *error)
{
    unsigned allowed = ALLOW_ALL;
    for (size_t s = 0; s < subjects->count; s++) {
        const subject_t *subject = &subjects->items[s];
        if (!check_fits(trace, subject, error))
            return false;
        allowed &= subject->course ? subject->course->allows : ALLOW_ALL;
    }
    *changed = allowed == ALLOW_ALL ? 0 : trace_reduce(trace, allowed);
    return trace->requests.count > 0 ||
           FAIL(error, "%s: it holds no request that the course would make", trace->name);
}

bool inputs_fit_traces(inputs_t *inputs, text_t *error)
{
    traces_t *traces = &inputs->traces;
    unsigned changed, in_suite = 0;
    for (size_t t = 0; t < traces->count;) {
        trace_t *trace = &traces->items[t];
        if (fit_trace(&inputs->subjects, trace, &changed, error)) {
            if (inputs->shipped)
                in_suite |= changed;
            else
                note_reduction(trace->name, changed);
            t++;
            continue;
        }
        if (!inputs->shipped || traces->count == 1)
            return false;
        command_note("%s; this shipped trace is left out", text_string(error));
        text_free(error);
        trace_free(trace);
        memmove(trace, trace + 1, (--traces->count - t) * sizeof *trace);
    }
    note_reduction("the shipped traces", in_suite);
    return true;
}

bool inputs_build(inputs_t *inputs, text_t *error)
{
    replay_settings_t settings = options_replay_settings();
    for (size_t s = 0; s < inputs->subjects.count; s++) {
        subject_t *subject = &inputs->subjects.items[s];
        if (!load_build(subject, &inputs->traces, &options.load, &settings, error))
            return false;
        for (size_t i = 0; i < subject->notes.count; i++)
            command_note("%s: %s", subject->name, subject->notes.items[i]);
    }
    return true;
}

bool inputs_load(inputs_t *inputs, const strings_t *arguments, text_t *error)
{
    return inputs_name_allocators(inputs, error) && inputs_load_traces(inputs, arguments, error) &&
           inputs_fit_traces(inputs, error) && inputs_build(inputs, error);
}

void inputs_free(inputs_t *inputs)
{
    for (size_t i = 0; i < inputs->traces.count; i++)
        trace_free(&inputs->traces.items[i]);
    free(inputs->traces.items);
    subjects_free(&inputs->subjects);
}
