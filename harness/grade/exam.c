#include "harness/grade/exam.h"

#include "harness/base/paths.h"
#include "harness/load/build.h"
#include "harness/runner/pattern.h"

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

bool exam_pattern_hides(const char *pattern, const char *path)
{
    return fnmatch(pattern, paths_base_name(path), 0) == 0 || fnmatch(pattern, path, 0) == 0;
}

/* A pattern that hides nothing is a slip which would show a trace to the whole class. */
static bool mark_hidden(exam_t *exam, text_t *error)
{
    const strings_t *patterns = &exam->rubric->hidden;
    for (size_t p = 0; p < patterns->count; p++) {
        bool used = false;
        for (size_t t = 0; t < exam->listed; t++)
            if (exam_pattern_hides(patterns->items[p], exam->traces.items[t].name))
                used = exam->secret[t] = true;
        if (!used) {
            rubric_blame(exam->rubric, "hidden", patterns->items[p], error);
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

bool exam_set_traces(exam_t *exam, traces_t *traces, text_t *error)
{
    const rubric_t *rubric = exam->rubric;
    exam->traces = *traces;
    exam->listed = traces->count;
    *traces = (traces_t){0};
    exam->secret = memory_new(exam->listed * (1 + rubric->variants), sizeof *exam->secret);
    if (!mark_hidden(exam, error))
        return false;
    for (size_t t = 0, hidden = 0; t < exam->listed; t++) {
        trace_t *trace = &exam->traces.items[t];
        strings_add(&exam->origins, trace->name);
        rename_trace(trace, exam->secret[t] ? text_format("hidden trace %zu", ++hidden)
                                            : memory_copy_string(paths_base_name(trace->name)));
    }
    uint64_t heap_limit = exam->load.heap_limit ? exam->load.heap_limit : exam->course->heap_limit;
    for (size_t i = 0; i < exam->listed * rubric->variants; i++) {
        size_t t = i % exam->listed, number = i / exam->listed + 1;
        const trace_t *original = &exam->traces.items[t];
        trace_t variant =
            variant_of(original, fingerprint_trace(mix64(rubric->variant_seed) + number, original),
                       heap_limit);
        rename_trace(&variant, text_format("variant %zu of %s", number, original->name));
        char *origin =
            text_format("variant %zu of %s", number, paths_base_name(exam->origins.items[t]));
        LIST_PUSH(exam->origins, origin);
        exam->secret[exam->traces.count] = true;
        LIST_PUSH(exam->traces, variant);
    }
    return true;
}

size_t exam_hidden_count(const exam_t *exam)
{
    size_t count = 0;
    for (size_t t = 0; t < exam->listed; t++)
        count += exam->secret[t];
    return count;
}

bool exam_calls_checker(const exam_t *exam)
{
    return exam->settings.thorough || (exam->course->checker_always && !exam->load.quiet_checker);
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

uint64_t exam_memory(const exam_t *exam)
{
    uint64_t payload = 0;
    for (size_t t = 0; t < exam->traces.count; t++)
        payload = max_u64(payload, peak_written(&exam->traces.items[t]));
    return exam->rubric->memory + payload;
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

static uint64_t fingerprint_compilers(uint64_t fingerprint, const exam_t *exam)
{
    strings_t compilers = {0};
    text_t ignored = {0};
    build_find_compilers(&compilers, &(subject_t){.course = exam->course}, &exam->load, &ignored);
    for (size_t i = 0; i < compilers.count; i++) {
        tool_t tool = {0};
        conf_split(&tool.words, compilers.items[i]);
        strings_add(&tool.words, "--version");
        if (tool_run(&tool, &ignored))
            fingerprint = fingerprint_string(fingerprint_string(fingerprint, compilers.items[i]),
                                             tool.output);
        tool_free(&tool);
    }
    text_free(&ignored);
    strings_free(&compilers);
    return fingerprint;
}

void exam_take_fingerprint(exam_t *exam)
{
    const load_settings_t *load = &exam->load;
    char *settings = text_format(
        "%s %s %" PRIu64 " %" PRIu64 " %" PRIu64 " %g %d %d %d %d %d", exam->course->name,
        exam->rubric_name, load->alignment, load->heap_limit, load->bits, exam->settings.timeout,
        load->quiet_checker, exam->settings.thorough, exam->sandbox.landlock > 0,
        exam->sandbox.seccomp, (int)exam->export);
    uint64_t print = fingerprint_file(fingerprint_string(0, settings), "/proc/self/exe");
    free(settings);
    print = fingerprint_compilers(print, exam);
    if (exam->rubric->path)
        print = fingerprint_file(print, exam->rubric->path);
    if (exam->rubric->reference)
        print = fingerprint_file(print, exam->rubric->reference);
    if (exam->course->folder)
        print =
            fingerprint_file(fingerprint_folder(print, exam->course->folder), exam->course->option);
    for (size_t i = 0; i < load->cflags.count; i++)
        print = fingerprint_string(print, load->cflags.items[i]);
    for (size_t t = 0; t < exam->listed; t++) {
        const trace_t *trace = &exam->traces.items[t];
        print = fingerprint_trace(fingerprint_string(print + trace->weight, exam->origins.items[t]),
                                  trace);
        print = fingerprint_bytes(print, trace->line_runs.items,
                                  trace->line_runs.count * sizeof(line_run_t));
    }
    exam->fingerprint = print;
}

void exam_free(exam_t *exam)
{
    reference_free(&exam->reference);
    for (size_t t = 0; t < exam->traces.count; t++)
        trace_free(&exam->traces.items[t]);
    free(exam->traces.items);
    free(exam->secret);
    free(exam->rubric_name);
    strings_free(&exam->origins);
    strings_free(&exam->sandbox.readable);
}
