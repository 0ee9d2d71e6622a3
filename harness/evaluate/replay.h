/* One allocator on one trace in a child process, and an audit of what the child reports.
 *
 *   replay_prepare, [adjust the job and limits], replay_run, [read the outcome], replay_free
 */
#pragma once

#include "harness/base/process/child.h"
#include "harness/runner/ledger.h"
#include "harness/runner/tally.h"
#include "harness/subject/subject.h"
#include "harness/trace/trace.h"

/* A sealed file of one trace's requests, which replays that follow one another can share. It starts
 * as zeros, and its trace must not change while it is open. */
typedef struct {
    const trace_t *trace;
    int fd;
} request_file_t;

void request_file_close(request_file_t *file);

typedef struct replay {
    const subject_t *subject;
    const trace_t *trace;
    job_t job;
    child_t child;
    request_file_t *shared; /* optional */

    /* The outcome. */
    fault_t fault;                 /* FAULT_NONE if all went well */
    uint64_t heap_base, heap_size; /* of the addresses that the heap spanned */
    uint64_t held;                 /* the most of those that were the allocator's at once */
    uint64_t extent; /* if it wrote to the margin, the heap that would hold those writes; else 0 */
    placements_t placements; /* of the pass that failed, or the last; valid up to the fault */
    ledger_t ledger;         /* the live blocks as the failing request found them */
    uint64_t requests_done;  /* how many requests have valid placements */
    const allocator_block_t *blocks; /* from the walk that the job asked for, or NULL */
    size_t block_count;
    channel_t *channel;
    tally_page_t *tally;              /* of a program that counts */
    int job_fd, channel_fd, tally_fd; /* while a submission or a peer is being started */
    request_file_t own;               /* likewise, if none is shared */
} replay_t;

/* Sets up a checked pass under the subject's rules. The replay must not move afterwards. */
void replay_prepare(replay_t *replay, const subject_t *subject, const trace_t *trace);

/* These are false only when the system gets in the way, which is no verdict on the allocator. To
 * run several at once, start them, and finish each as child_wait_any gives its child. */
bool replay_start(replay_t *replay, text_t *error);
bool replay_finish(replay_t *replay, text_t *error);
bool replay_run(replay_t *replay, text_t *error);

/* The offsets that were in no hole, after so many requests. The caller frees the items. */
ranges_t replay_held_after(const replay_t *replay, uint64_t requests);

/* For starting a submission's runner some other way: makes the files that it takes, and adds its
 * arguments to a command. */
bool replay_open_files(replay_t *replay, text_t *error);
void replay_pass_files(const replay_t *replay, strings_t *command);
void replay_close_files(replay_t *replay);

/* Moves a finished replay to the heap, less its ledger, and leaves the original empty. */
replay_t *replay_keep(replay_t *replay);

void replay_free(replay_t *replay);
