/* The recording of one process, from its start, fork or exec to its exit or next exec. Its
 * requests go to a nameless file as they come, since the header must wait for the last of them. */
#pragma once

#include "harness/trace/recorder/translate.h"
#include "harness/trace/write.h"

#include <sys/types.h>

typedef struct {
    pid_t pid;
    char *name;    /* of its program, fit for a file name */
    char *command; /* the start of its command line */
    char *title;   /* see process_title */
    bool forked, exited;
    bool hides_calls;                  /* it is Python, with its own allocator for small objects */
    struct fork *as_parent, *as_child; /* while its events are held back; see forks.h */
    translator_t translator;           /* only its tally outlasts process_end */
    header_t header;                   /* once it has ended */
    threads_t threads;                 /* likewise */
    FILE *spool;
    char *path;   /* once it is saved */
    text_t error; /* if this is not empty, the recording is lost */
} process_t;

/* The process must be waiting, since it is looked up in /proc. `folder` takes the spool. */
process_t *process_start(pid_t pid, const char *folder, uint64_t limit);
void process_add(process_t *process, const event_t *event);
/* Before its first event: starts its trace with these blocks. */
void process_inherit(process_t *process, events_t *blocks, uint32_t thread);
/* After some events: notices a failed write. */
void process_check(process_t *process, const char *folder);
void process_end(process_t *process, const char *folder);

/* Whether it has ended, having allocated something, and nothing was lost. */
bool process_has_trace(const process_t *process);
bool process_is_shell(const process_t *process);

/* The requests that it made itself. */
static inline uint64_t process_calls(const process_t *process)
{
    return process->header.requests - process->translator.tally.inherited;
}

/* Writes the trace of a process that has ended. A failure is left in its error. */
void process_save(process_t *process, const char *path);
void process_free(process_t *process);

/* The kernel's name for a process, even a zombie; exec changes it. The string is the caller's. */
char *process_title(pid_t pid);
