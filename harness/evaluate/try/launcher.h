/* Runs one program again and again, and measures each run.
 *
 * The kernel counts in a program's peak memory that of the process that it was forked from. So the
 * runs are started by a process that is forked while mdriver is still small. */
#pragma once

#include "harness/base/text.h"

#include <limits.h>
#include <stdio.h>
#include <sys/types.h>

/* The first three are the program's standard streams, in the order of their descriptors. */
enum { LAUNCHER_INPUT, LAUNCHER_OUTPUT, LAUNCHER_ERRORS, LAUNCHER_WITNESS, LAUNCHER_FILES };

typedef struct {
    /* The caller sets these. */
    char preload[2 * PATH_MAX]; /* goes in front of LD_PRELOAD */
    double timeout;             /* 0 for none */
    bool from_pipe;             /* its input is the launcher's pipe, and not the file */

    bool piped; /* or else the file is, through a pipe of its own */

    pid_t pid;
    int refusal; /* errno, if it could not be executed */
    int status;  /* as from waitpid */
    bool timed_out;
    double seconds;
    uint64_t
        peak_rss; /* in bytes: the largest of the program and the children that it waited for */
} launch_t;

typedef struct {
    FILE *files[LAUNCHER_FILES]; /* temporary; each run starts with the input at its start */
    launch_t *launch;            /* shared with the process */
    pid_t pid;
    int socket;
    int pipe; /* the end for writing, or -1 once that is closed */
} launcher_t;

/* Close it even after a failure. */
bool launcher_open(launcher_t *launcher, const char *path, char *const *argv, text_t *error);
void launcher_close(launcher_t *launcher);

/* Makes one run, and ends whatever it leaves running in its process group. */
bool launcher_run(launcher_t *launcher, text_t *error);
