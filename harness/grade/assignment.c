#include "harness/grade/assignment.h"

#include "harness/base/paths.h"
#include "harness/runner/pattern.h"
#include "harness/subject/build/build.h"
#include "harness/trace/variant.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>

uint64_t fingerprint_bytes(uint64_t fingerprint, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, min_u64(size - at, sizeof word));
        fingerprint = mix64(fingerprint + word) + 1;
    }
    return mix64(fingerprint + size) + 1;
}

uint64_t fingerprint_string(uint64_t fingerprint, const char *string)
{
    return fingerprint_bytes(fingerprint, string, string ? strlen(string) : 0);
}

uint64_t fingerprint_file(uint64_t fingerprint, const char *path)
{
    text_t content = {0}, ignored = {0};
    if (paths_is_regular(path))
        paths_read_file(path, 256 * MIB, &content, &ignored);
    fingerprint = fingerprint_bytes(fingerprint, content.bytes, content.length);
    text_free(&content);
    text_free(&ignored);
    return fingerprint;
}

static uint64_t fingerprint_trace(uint64_t fingerprint, const trace_t *trace)
{
    for (const request_t *request = trace->requests.items;
         request < trace->requests.items + trace->requests.count; request++) {
        uint64_t fields[] = {request->size, (uint64_t)request->slot << 16 |
                                                (uint64_t)request->kind << 8 |
                                                request->alignment_log2};
        fingerprint = fingerprint_bytes(fingerprint, fields, sizeof fields);
    }
    return fingerprint;
}

bool assignment_pattern_hides(const char *pattern, const char *path)
{
    return fnmatch(pattern, paths_base_name(path), 0) == 0 || fnmatch(pattern, path, 0) == 0;
}

/* A pattern that hides nothing is a slip which would show a trace to the whole class. */
static bool mark_hidden(assignment_t *assignment, text_t *error)
{
    const strings_t *patterns = &assignment->rubric->hidden;
    for (size_t p = 0; p < patterns->count; p++) {
        bool used = false;
        for (size_t t = 0; t < assignment->listed; t++)
            if (assignment_pattern_hides(patterns->items[p], assignment->traces.items[t].name))
                used = assignment->secret[t] = true;
        if (!used) {
            rubric_blame(assignment->rubric, "hidden", patterns->items[p], error);
            return FAIL(error, "\"%s\" is to be hidden, but it matches none of the traces",
                        patterns->items[p]);
        }
    }
    return true;
}

static void rename_trace(trace_t *trace, char *name)
{
    free(trace->name);
    trace->name = name;
}

bool assignment_set_traces(assignment_t *assignment, traces_t *traces, text_t *error)
{
    const rubric_t *rubric = assignment->rubric;
    assignment->traces = *traces;
    assignment->listed = traces->count;
    *traces = (traces_t){0};
    assignment->secret =
        memory_new(assignment->listed * (1 + rubric->variants), sizeof *assignment->secret);
    if (!mark_hidden(assignment, error))
        return false;
    for (size_t t = 0, hidden = 0; t < assignment->listed; t++) {
        trace_t *trace = &assignment->traces.items[t];
        strings_add(&assignment->origins, trace->name);
        rename_trace(trace, assignment->secret[t]
                                ? text_format("hidden trace %zu", ++hidden)
                                : memory_copy_string(paths_base_name(trace->name)));
    }
    uint64_t heap_limit =
        assignment->load.heap_limit ? assignment->load.heap_limit : assignment->course->heap_limit;
    for (size_t i = 0; i < assignment->listed * rubric->variants; i++) {
        size_t t = i % assignment->listed, number = i / assignment->listed + 1;
        const trace_t *original = &assignment->traces.items[t];
        trace_t variant =
            variant_of(original, fingerprint_trace(mix64(rubric->variant_seed) + number, original),
                       heap_limit);
        rename_trace(&variant, text_format("variant %zu of %s", number, original->name));
        char *origin =
            text_format("variant %zu of %s", number, paths_base_name(assignment->origins.items[t]));
        LIST_PUSH(assignment->origins, origin);
        assignment->secret[assignment->traces.count] = true;
        LIST_PUSH(assignment->traces, variant);
    }
    return true;
}

size_t assignment_hidden_count(const assignment_t *assignment)
{
    size_t count = 0;
    for (size_t t = 0; t < assignment->listed; t++)
        count += assignment->secret[t];
    return count;
}

bool assignment_calls_checker(const assignment_t *assignment)
{
    return assignment->settings.thorough ||
           (assignment->course->checker_always && !assignment->load.quiet_checker);
}

/* The most payload that a checked pass has written at once. Of a huge block it writes little. */
static uint64_t peak_written(const trace_t *trace)
{
    uint64_t *sizes = memory_new(trace->slot_count, sizeof *sizes), live = 0, peak = 0;
    for (const request_t *request = trace->requests.items;
         request < trace->requests.items + trace->requests.count; request++) {
        if (request_releases(request))
            live -= sizes[request->slot];
        if (request_places(request))
            live += sizes[request->slot] = min_u64(request->size, PATTERN_WHOLE_LIMIT);
        peak = max_u64(peak, live);
    }
    free(sizes);
    return peak;
}

uint64_t assignment_memory(const assignment_t *assignment)
{
    uint64_t payload = 0;
    for (size_t t = 0; t < assignment->traces.count; t++)
        payload = max_u64(payload, peak_written(&assignment->traces.items[t]));
    return assignment->rubric->memory + payload;
}

static uint64_t fingerprint_folder(uint64_t fingerprint, const char *folder)
{
    strings_t names = {0};
    text_t ignored = {0};
    paths_list(folder, &names, &ignored);
    for (size_t i = 0; i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (text_ends_with(path, ".h") || text_ends_with(path, ".txt"))
            fingerprint = fingerprint_file(fingerprint_string(fingerprint, names.items[i]), path);
        free(path);
    }
    text_free(&ignored);
    strings_free(&names);
    return fingerprint;
}

static uint64_t fingerprint_compilers(uint64_t fingerprint, const assignment_t *assignment)
{
    strings_t compilers = {0};
    text_t ignored = {0};
    build_find_compilers(&compilers, &(subject_t){.course = assignment->course}, &assignment->load,
                         &ignored);
    for (size_t i = 0; i < compilers.count; i++) {
        tool_t tool = {0};
        conf_split(&tool.argv, compilers.items[i]);
        strings_add(&tool.argv, "--version");
        if (tool_run(&tool, &ignored))
            fingerprint = fingerprint_string(fingerprint_string(fingerprint, compilers.items[i]),
                                             tool.output);
        tool_free(&tool);
    }
    text_free(&ignored);
    strings_free(&compilers);
    return fingerprint;
}

void assignment_take_fingerprint(assignment_t *assignment)
{
    const load_settings_t *load = &assignment->load;
    char *settings = text_format(
        "%s %s %" PRIu64 " %" PRIu64 " %" PRIu64 " %g %d %d %d %d %d", assignment->course->name,
        assignment->rubric_name, load->alignment, load->heap_limit, load->bits,
        assignment->settings.timeout, load->quiet_checker, assignment->settings.thorough,
        assignment->sandbox.landlock > 0, assignment->sandbox.seccomp, (int)assignment->export);
    uint64_t print = fingerprint_file(fingerprint_string(0, settings), "/proc/self/exe");
    free(settings);
    print = fingerprint_compilers(print, assignment);
    if (assignment->rubric->path)
        print = fingerprint_file(print, assignment->rubric->path);
    if (assignment->rubric->reference)
        print = fingerprint_file(print, assignment->rubric->reference);
    if (assignment->course->folder)
        print = fingerprint_file(fingerprint_folder(print, assignment->course->folder),
                                 assignment->course->option);
    for (size_t i = 0; i < load->cflags.count; i++)
        print = fingerprint_string(print, load->cflags.items[i]);
    for (size_t t = 0; t < assignment->listed; t++) {
        const trace_t *trace = &assignment->traces.items[t];
        print = fingerprint_trace(
            fingerprint_string(print + trace->weight, assignment->origins.items[t]), trace);
        print = fingerprint_bytes(print, trace->line_runs.items,
                                  trace->line_runs.count * sizeof(line_run_t));
    }
    assignment->fingerprint = print;
}

void assignment_free(assignment_t *assignment)
{
    reference_free(&assignment->reference);
    for (size_t t = 0; t < assignment->traces.count; t++)
        trace_free(&assignment->traces.items[t]);
    free(assignment->traces.items);
    free(assignment->secret);
    free(assignment->rubric_name);
    strings_free(&assignment->origins);
    strings_free(&assignment->sandbox.readable);
}
