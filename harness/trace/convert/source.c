/* Loads the input of `mdriver convert`, which may be a trace or another tool's log. */
#include "harness/trace/convert/source.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/trace/convert/log.h"

#include <errno.h>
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

static bool read_any(trace_t *trace, FILE *file, const char *name, uint64_t pid, text_t *error)
{
    off_t start = ftello(file);
    bool is_trace = trace_resembles(file);
    fseeko(file, start, SEEK_SET);
    const log_format_t *format = is_trace ? NULL : log_recognize(file);
    fseeko(file, start, SEEK_SET);
    if (format)
        return read_log(trace, format, file, name, pid, error);
    if (pid != 0)
        return FAIL(error, "%s: --pid is for a valgrind log, and this is not one", name);
    if (trace_read(trace, file, name, error))
        return true;
    if (!is_trace)
        text_add(error,
                 "\nconvert reads traces, mtrace logs and valgrind --trace-malloc=yes logs.");
    return false;
}

/* Telling the format takes a pass of its own, which a pipe does not allow. */
static FILE *copy_of(FILE *pipe)
{
    FILE *copy = tmpfile();
    if (!copy)
        return NULL;
    char piece[65536];
    for (size_t length; (length = fread(piece, 1, sizeof piece, pipe)) > 0;)
        fwrite(piece, 1, length, copy);
    if (!ferror(pipe) && fflush(copy) == 0 && !ferror(copy) && fseeko(copy, 0, SEEK_SET) == 0)
        return copy;
    int cause = errno;
    fclose(copy);
    errno = cause;
    return NULL;
}

bool source_load(trace_t *trace, const char *path, uint64_t pid, text_t *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *name = is_stdin ? "<stdin>" : path;
    if (!is_stdin && paths_is_folder(path))
        return FAIL(error, "%s: this is a folder; convert takes one file", path);
    FILE *file = is_stdin ? stdin : fopen(path, "rb");
    if (!file)
        return FAIL(error, "%s: cannot open the file: %s", path, strerror(errno));
    FILE *seekable = ftello(file) >= 0 ? file : copy_of(file);
    bool read = seekable ? read_any(trace, seekable, name, pid, error)
                         : FAIL(error, "%s: cannot keep a copy to read: %s", name, strerror(errno));
    if (seekable && seekable != file)
        fclose(seekable);
    if (!is_stdin)
        fclose(file);
    return read;
}
