/* Writes the messages that follow a recording: the files, any losses, and what to run next. */
#include "harness/trace/recorder/summary.h"

#include "harness/base/escape.h"
#include "harness/base/units.h"
#include "harness/trace/recorder/program.h"
#include "harness/trace/recorder/python.h"
#include "memlib_control.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>

enum { MOST_LISTED = 20 };

/* Starts a line. The first line of an error gets its "mdriver: " when it is printed. */
static text_t *next_line(text_t *text)
{
    text_add(text, text->length ? "\nmdriver: " : "");
    return text;
}

static void add_ending(const run_t *run, text_t *out)
{
    if (WIFSIGNALED(run->status))
        text_printf(next_line(out), "%s was ended by signal %d (%s)", run->argv[0],
                    WTERMSIG(run->status), strsignal(WTERMSIG(run->status)));
    else if (WEXITSTATUS(run->status) != 0)
        text_printf(next_line(out), "%s exited with status %d", run->argv[0],
                    WEXITSTATUS(run->status));
    if (run->left_running)
        text_printf(next_line(out), "warning: processes that %s started are still running%s",
                    run->argv[0], run->wait_for_all ? "" : "; --wait records them to their end");
}

static void add_file(const process_t *process, text_t *out)
{
    uint32_t threads = process->threads.count;
    text_printf(next_line(out), "%s: %s request%s, peak payload %s%s\n    process %d%s: %s",
                process->path, units_count(process->header.requests).text,
                plural(process->header.requests), units_size(process->header.peak_payload).text,
                threads ? units_label(", %" PRIu32 " threads", threads).text : "",
                (int)process->pid, process->forked ? ", forked from" : "", process->command);
    tally_describe(&process->translator.tally, "    ", out);
}

/* The busiest is listed whatever the number of files, and the main one comes last. */
static void add_files(const recording_t *recording, text_t *out, text_t *error)
{
    size_t listed = 0, lost = 0;
    for (size_t i = 0; i < recording->processes.count; i++) {
        const process_t *process = recording->processes.items[i];
        if (process->error.length > 0 && lost++ < MOST_LISTED)
            text_printf(next_line(error), "the trace of %s (process %d) is lost: %s", process->name,
                        (int)process->pid, text_string(&process->error));
        if (process->path && process != recording->main &&
            (process == recording->busiest || listed++ < MOST_LISTED))
            add_file(process, out);
    }
    if (lost > MOST_LISTED)
        text_printf(next_line(error), "and so are %zu more", lost - MOST_LISTED);
    if (listed > MOST_LISTED)
        text_printf(next_line(out), "and %zu more, named %s.PROGRAM.PID.rep", listed - MOST_LISTED,
                    recording->stem);
    if (recording->main && recording->main->path)
        add_file(recording->main, out);
}

#define NOT_LOADED "is static or setuid, or was started without LD_PRELOAD"

static void explain_emptiness(const run_t *run, const recording_t *recording, text_t *error)
{
    text_printf(next_line(error),
                "nothing was recorded, so %s was not written: ", recording->output);
    if (recording->processes.count == 0)
        text_printf(error,
                    "%s never started the recorder. It may have failed to load, be built for "
                    "another C library, or have capabilities.",
                    run->argv[0]);
    else
        text_printf(error,
                    "%s allocated nothing with malloc. It may have an allocator of its own, or "
                    "run a program that " NOT_LOADED ".",
                    run->argv[0]);
}

static void warn_of_unseen_calls(const recording_t *recording, text_t *out)
{
    for (size_t i = 0; i < recording->missed.count; i++)
        text_printf(next_line(out),
                    "warning: %s was started, but is statically linked, so it was not recorded; "
                    "link it with $(mdriver record --link-flags)",
                    recording->missed.items[i]);
    bool hidden = false;
    for (size_t i = 0; i < recording->processes.count; i++)
        hidden = hidden || recording->processes.items[i]->hides_calls;
    if (hidden)
        text_add(next_line(out), PYTHON_WARNING);
}

/* An exec that loses the recorder shows only in the process's name. */
static void warn_of_unrecorded(const run_t *run, const recording_t *recording, text_t *out)
{
    const process_t *direct = recording->direct;
    if (direct && !direct->exited && run->last_title && strcmp(direct->title, run->last_title) != 0)
        text_printf(next_line(out),
                    "warning: %s became \"%s\". If that is another program, it was not recorded: "
                    "it " NOT_LOADED,
                    direct->name, run->last_title);
    else if (process_is_shell(recording->main))
        text_add(next_line(out), "warning: only a shell was recorded. Any program that it ran "
                                 "allocated nothing, " NOT_LOADED);
}

static void add_try_command(const run_t *run, text_t *out)
{
    text_add(out, "\nRun the program itself on each allocator:\n    ");
    escape_shell(out, program_invocation_name);
    text_add(out, " try --");
    for (char *const *word = run->argv; *word; word++) {
        text_add(out, " ");
        escape_shell(out, *word);
    }
}

static void add_next_commands(const run_t *run, const recording_t *recording,
                              const char *allocators, text_t *out)
{
    const process_t *shown[] = {recording->main, recording->busiest};
    bool both = shown[1] && !process_is_shell(shown[1]) &&
                process_calls(shown[1]) > process_calls(shown[0]);
    if (program_obstacle(run->path) == OBSTACLE_NONE)
        add_try_command(run, out);
    text_add(out, "\nCompare the allocators on the trace:\n    ");
    escape_shell(out, program_invocation_name);
    text_printf(out, " -m %s", allocators);
    uint64_t peak = 0;
    for (size_t i = 0; i < (both ? 2U : 1U); i++) {
        text_add(out, " -f ");
        escape_shell(out, shown[i]->path);
        peak = max_u64(peak, shown[i]->header.peak_payload);
    }
    if (peak > MEMLIB_DEFAULT_LIMIT / 2)
        text_printf(out, " --heap-limit %s",
                    units_option(min_u64((uint64_t)4 << floor_log2(peak), MEMLIB_MAX_LIMIT)).text);
}

void summary_write(const run_t *run, const recording_t *recording, const char *allocators,
                   text_t *out, text_t *error)
{
    add_ending(run, out);
    add_files(recording, out, error);
    warn_of_unseen_calls(recording, out);
    if (error->length > 0)
        return;
    if (!recording->main) {
        explain_emptiness(run, recording, error);
        return;
    }
    warn_of_unrecorded(run, recording, out);
    add_next_commands(run, recording, allocators, out);
}
