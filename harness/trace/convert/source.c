/* Loads a file that a command is given, which may be a trace or another tool's log. */
#include "harness/trace/convert/source.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/trace/convert/input.h"
#include "harness/trace/convert/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool allocates(const log_process_t *process)
{
    return process->translator.builder.trace.id_count > 0;
}

static log_process_t *choose(const log_t *log, uint64_t pid)
{
    log_process_t *best = NULL;
    for (size_t i = 0; i < log->processes.count; i++) {
        log_process_t *process = log->processes.items[i];
        if (allocates(process) && (pid == 0 || process->pid == pid) &&
            (!best || process->translator.tally.requests > best->translator.tally.requests))
            best = process;
    }
    return best;
}

static void list_processes(const log_t *log, const log_process_t *chosen, text_t *out)
{
    for (size_t i = 0; i < log->processes.count; i++) {
        const log_process_t *process = log->processes.items[i];
        uint64_t requests = process->translator.tally.requests;
        if (allocates(process))
            text_printf(out, "\n  %c --pid %" PRIu64 ": %s request%s%s%s",
                        process == chosen ? '*' : ' ', process->pid, units_count(requests).text,
                        plural(requests), process->command ? ", " : "",
                        process->command ? process->command : "");
    }
}

static void add_notes(const log_t *log, const log_process_t *chosen, strings_t *notes)
{
    strings_add_all(notes, &log->warnings);
    text_t note = {0};
    if (log->processes.count > 1) {
        text_printf(&note, "%s: the log is of several processes; the one marked * was taken",
                    log->name);
        list_processes(log, chosen, &note);
        LIST_PUSH(*notes, text_take(&note));
    }
    char *indent = text_format("%s: ", log->name);
    tally_describe(&chosen->translator.tally, indent, &note);
    if (note.length > 0)
        strings_add(notes, note.bytes + 1);
    text_free(&note);
    free(indent);
}

static bool read_log(trace_t *trace, const log_format_t *format, FILE *file, const char *name,
                     uint64_t pid, text_t *error)
{
    log_t log;
    bool read = log_read(&log, format, file, name, error);
    log_process_t *chosen = read ? choose(&log, pid) : NULL;
    if (chosen) {
        strings_t notes = {0};
        add_notes(&log, chosen, &notes);
        *trace = translator_finish(&chosen->translator);
        trace->warnings = notes; /* a translator causes none of its own */
    } else if (read && !choose(&log, 0)) {
        text_printf(error, "%s: this is %s, but it holds no allocations: %s", name, format->name,
                    format->how_to_log);
    } else if (read) {
        text_printf(error, "%s: the log has no allocations by process %" PRIu64, name, pid);
        if (log.processes.items[0]->pid != 0)
            list_processes(&log, NULL, error);
    }
    log_free(&log);
    return chosen != NULL;
}

typedef struct {
    bool is_trace;
    const log_format_t *format;
} guess_t;

static void look_for_trace(FILE *start, void *guess)
{
    ((guess_t *)guess)->is_trace = trace_resembles(start);
}

/* heaptrack's lines can pass for a trace's, but its first cannot. */
static void look_for_log(FILE *start, void *context)
{
    guess_t *guess = context;
    guess->format = log_recognize(start, guess->is_trace ? 1 : UINT64_MAX);
}

static bool read_any(trace_t *trace, input_t *input, uint64_t pid, text_t *error)
{
    guess_t guess = {0};
    input_peek(input, look_for_trace, &guess);
    input_peek(input, look_for_log, &guess);
    if (guess.format)
        return read_log(trace, guess.format, input_whole(input), input->name, pid, error);
    if (pid != 0)
        return FAIL(error, "%s: --pid is for a log of several processes, and this is not one",
                    input->name);
    if (trace_read(trace, input_whole(input), input->name, error))
        return true;
    if (!guess.is_trace)
        text_add(error, "\nmdriver reads traces, and logs of " LOG_FORMAT_NAMES ".");
    return false;
}

bool source_load(trace_t *trace, const char *path, uint64_t pid, text_t *error)
{
    if (paths_is_folder(path) && strcmp(path, "-") != 0)
        return FAIL(error, "%s: this is a folder; -t takes a folder of traces", path);
    input_t input;
    bool read = input_open(&input, path, error) && read_any(trace, &input, pid, error);
    input_close(&input);
    return read;
}
