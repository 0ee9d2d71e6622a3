/* Keeps the list of recorded processes, and decides which file each one's trace goes to. */
#include "harness/trace/recorder/recording.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"

#include <stdlib.h>
#include <string.h>

bool recording_start(recording_t *recording, const char *output, const char *program,
                     uint64_t limit, text_t *error)
{
    const char *path = outfile_is_in_place(output) ? paths_base_name(program) : output;
    int stem = (int)strlen(path) - (text_ends_with(path, ".rep") ? 4 : 0);
    int folder = (int)(paths_base_name(path) - path);
    *recording = (recording_t){
        .output = output,
        .stem = text_format("%.*s", stem, path),
        .folder = folder ? text_format("%.*s", folder, path) : memory_copy_string("./"),
        .limit = limit,
    };
    return outfile_check(output, error);
}

static void save_beside(const recording_t *recording, process_t *process)
{
    char *path = text_format("%s.%s.%d.rep", recording->stem, process->name, (int)process->pid);
    for (int copy = 2; paths_exists(path); copy++) {
        free(path);
        path =
            text_format("%s.%s.%d-%d.rep", recording->stem, process->name, (int)process->pid, copy);
    }
    process_save(process, path);
    free(path);
}

static bool outranks(const process_t *a, const process_t *b)
{
    if (process_is_shell(a) != process_is_shell(b))
        return process_is_shell(b);
    return process_calls(a) > process_calls(b);
}

/* Only the best stays unsaved, so a run of many processes needs few descriptors. */
static void compete(recording_t *recording, process_t *process)
{
    if (!process || !process_has_trace(process))
        return;
    process_t *loser = process;
    if (!recording->busiest || outranks(process, recording->busiest)) {
        loser = recording->busiest;
        recording->busiest = process;
    }
    if (loser)
        save_beside(recording, loser);
}

process_t *recording_add(recording_t *recording, pid_t pid)
{
    process_t *process = process_start(pid, recording->folder, recording->limit);
    LIST_PUSH(recording->processes, process);
    if (pid == recording->started) {
        compete(recording, recording->direct); /* if it has ended; if not, when it does */
        recording->direct = process;
    }
    return process;
}

void recording_end(recording_t *recording, process_t *process)
{
    process_end(process, recording->folder);
    if (process != recording->direct)
        compete(recording, process);
}

static bool any_was_lost(const recording_t *recording)
{
    for (size_t i = 0; i < recording->processes.count; i++)
        if (recording->processes.items[i]->error.length > 0)
            return true;
    return false;
}

void recording_finish(recording_t *recording)
{
    process_t *direct = recording->direct;
    if (direct && process_has_trace(direct) && !process_is_shell(direct)) {
        recording->main = direct;
    } else {
        compete(recording, direct);
        /* A wrapper must not stand in for a program whose trace was lost. */
        recording->main = any_was_lost(recording) ? NULL : recording->busiest;
    }
    if (recording->main)
        process_save(recording->main, recording->output);
    if (recording->busiest && recording->busiest != recording->main)
        save_beside(recording, recording->busiest);
}

void recording_free(recording_t *recording)
{
    for (size_t i = 0; i < recording->processes.count; i++)
        process_free(recording->processes.items[i]);
    free(recording->processes.items);
    strings_free(&recording->missed);
    free(recording->stem);
    free(recording->folder);
}
