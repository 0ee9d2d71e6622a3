/* Starts the trace of a forked child with the blocks that were live in its parent at the fork.
 *
 * Listing those takes time, and most children exec at once and have no use for them. So the events
 * of both processes are held back, which keeps the parent's blocks as they were, until the child
 * ends or either has made about as many calls as there are blocks. */
#pragma once

#include "harness/trace/recorder/process.h"

typedef LIST_OF(struct fork *) forks_t;

/* Takes an EVENT_FORK, or any event of a process that is held back. */
void forks_follow(forks_t *forks, process_t *process, const event_t *event);

/* Every event of a process goes through here. */
static inline void forks_add_event(forks_t *forks, process_t *process, const event_t *event)
{
    if (process->as_child || process->as_parent || event->kind == EVENT_FORK)
        forks_follow(forks, process, event);
    else
        process_add(process, event);
}

/* Joins a new process to the EVENT_FORK of this name, which must have been added. */
void forks_claim(forks_t *forks, process_t *child, uint64_t name);

/* Passes on what is held back of a process that has ended. */
void forks_end(forks_t *forks, process_t *process, bool by_exec);

/* Once every process has ended. */
void forks_free(forks_t *forks);
