/* Runs a program under the recorder. It keeps mdriver's streams, limits and signal dispositions,
 * and gets the signals that are sent to mdriver. */
#pragma once

#include "harness/trace/recorder/recording.h"

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const char *path;
    char *const *argv;
    bool wait_for_all; /* and not just for the program itself */

    bool ran;
    int status;        /* as from waitpid */
    bool left_running; /* some of the processes that it started */
    char *last_title;  /* its process_title when it ended; the caller frees this */
} run_t;

/* When this returns, every process in the recording has ended. */
bool supervise_run(run_t *run, recording_t *recording, text_t *error);

/* Returns the program's exit status or, if a signal ended it, ends mdriver with the same. */
int supervise_pass_on_status(const run_t *run);
