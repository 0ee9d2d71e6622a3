/* Child processes that are timed, whose output is captured, and that never outlive mdriver. */
#pragma once

#include "harness/base/process/capture.h"

#include <sys/types.h>

/* 0 is no limit. A child is charged for the seconds that it runs or sleeps, and not for waiting its
 * turn on a busy machine. */
typedef struct {
    double total;
    double stall; /* at one position */
    /* Bytes that it may hold after an exec. No resource limit would do, since a heap's reservation
     * may be far more than the machine has. */
    uint64_t memory;
} limits_t;

typedef enum { OVERRUN_NONE, OVERRUN_TOTAL, OVERRUN_STALL, OVERRUN_MEMORY } overrun_t;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    void (*body)(void *context);            /* runs in the child, and does not return */
    uint64_t (*position)(void *context);    /* optional: changes while the child makes progress */
    uint64_t (*file_memory)(void *context); /* optional: bytes that it holds in files in memory */
    void *context;
    limits_t limits;
    pid_t partner; /* optional: a process for whose turn it is not charged either */

    /* Once it has ended. */
    int status; /* as from waitpid */
    overrun_t overrun;
    double seconds; /* charged */
    double longest_stall;
    uint64_t peak_memory; /* watched only if it has a limit */
    capture_t output;

    pid_t pid;
    int output_fd, lifeline_fd;
    double last_wall, last_cpu, stalled, kill_at;
    uint64_t last_position;
} child_t;

/* The child reads /dev/null, and its standard output and error go to the capture. Any other
 * descriptor that it inherits is closed on exec. */
bool child_start(child_t *child, text_t *error);

/* Waits until one of the children has ended, with every process that it started, and returns its
 * index. */
size_t child_wait_any(child_t *const *children, size_t count);

/* Starts it, and waits for it. */
bool child_run(child_t *child, text_t *error);

/* Ends a running child now. */
void child_stop(child_t *child);
