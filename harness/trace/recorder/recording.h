/* The processes of one run, and the file that each gets.
 *
 * The file that the user named goes to the last program of the process that mdriver started, so a
 * wrapper that ends in exec is seen through. If that is a shell, or allocated nothing, it goes to
 * the busiest program that is not a shell. The others are written beside it as STEM.NAME.PID.rep,
 * under names that are not taken. */
#pragma once

#include "harness/trace/recorder/process.h"

typedef struct {
    const char *output;
    char *stem;   /* of the other files' paths */
    char *folder; /* where those and the spools go */
    uint64_t limit;
    pid_t started;
    LIST_OF(process_t *) processes; /* in order of joining */
    process_t *direct;              /* the latest program of the started process */
    process_t *busiest;             /* of the rest that have ended */
    process_t *main;                /* after recording_finish: the one for `output`, if any */
    strings_t missed;               /* the first few static programs that were started */
} recording_t;

/* `program` names the other files if `output` is a device or a pipe. */
bool recording_start(recording_t *recording, const char *output, const char *program,
                     uint64_t limit, text_t *error);

process_t *recording_add(recording_t *recording, pid_t pid);
void recording_end(recording_t *recording, process_t *process);

/* When every process has ended: saves those that might have got `output`. */
void recording_finish(recording_t *recording);
void recording_free(recording_t *recording);
