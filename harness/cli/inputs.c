#include "harness/cli/inputs.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/trace/folder.h"
#include "memlib_control.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool add_folder(strings_t *paths, const char *folder, bool quietly, text_t *error)
{
    strings_t others = {0};
    bool found = folder_find_traces(folder, paths, &others, error);
    if (found && others.count > 0 && !quietly) {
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

static bool find_paths(strings_t *paths, const strings_t *arguments, text_t *error)
{
    for (size_t i = 0; i < options.trace_sources.count; i++) {
        const trace_source_t *source = &options.trace_sources.items[i];
        if (!source->is_folder)
            strings_add(paths, source->path);
        else if (!add_folder(paths, source->path, false, error))
            return false;
    }
    for (size_t i = 0; i < arguments->count; i++) {
        const char *word = arguments->items[i];
        if (!strpbrk(word, "./") && strcmp(word, "-") != 0 && access(word, F_OK) != 0)
            return FAIL(error, "\"%s\" is neither a command nor a trace file\nSee mdriver --help.",
                        word);
        if (!paths_is_folder(word))
            strings_add(paths, word);
        else if (!add_folder(paths, word, false, error))
            return false;
    }
    if (paths->count > 0)
        return true;
    char *shipped = paths_shipped("traces", error);
    bool found = shipped && add_folder(paths, shipped, true, error);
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
    bool loaded = outfile_check(options.output, error) && find_paths(&paths, arguments, error);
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

static bool load_allocators(subjects_t *subjects, text_t *error)
{
    if (options.allocator_lists.count == 0)
        strings_add(&options.allocator_lists, "all");
    if (!load_subjects(subjects, &options.allocator_lists, &options.load, error))
        return false;
    for (size_t i = 0; i < subjects->count; i++)
        if (strcmp(subjects->items[i].name, "libc") == 0)
            return true;
    strings_t libc = {(char *[]){(char[]){"libc"}}, 1, 1};
    return !options.with_libc || load_subjects(subjects, &libc, &options.load, error);
}

bool inputs_load(inputs_t *inputs, const strings_t *arguments, text_t *error)
{
    if (!load_allocators(&inputs->subjects, error) || !inputs_load_traces(inputs, arguments, error))
        return false;
    for (size_t t = 0; t < inputs->traces.count; t++)
        for (size_t s = 0; s < inputs->subjects.count; s++)
            if (!check_fits(&inputs->traces.items[t], &inputs->subjects.items[s], error))
                return false;
    return true;
}

void inputs_free(inputs_t *inputs)
{
    for (size_t i = 0; i < inputs->traces.count; i++)
        trace_free(&inputs->traces.items[i]);
    free(inputs->traces.items);
    subjects_free(&inputs->subjects);
}
