/* Finds the cause of a fault. A replay is deterministic, so it can be run again with an experiment
 * (probe_t) that narrows the matter down. */
#pragma once

#include "harness/evaluate/replay.h"

typedef enum {
    DEPTH_NONE,    /* the fault as it was reported */
    DEPTH_VERDICT, /* every experiment that can move the failure's kind or line */
    DEPTH_FULL,    /* and the searches that only add to the message, which may take seconds */
} depth_t;

/* The failure of a finished replay. If it took a probe to catch it in the act, *probe is replaced
 * with that. */
failure_t find_cause(const replay_t *replay, depth_t depth, probe_t **probe);

/* For a replay that was allowed to write to the margin: its first write past the break, if any can
 * be found. If a later one lies beyond the margin, it is that one, and *is_far is set. */
failure_t find_past_break(const replay_t *replay, depth_t depth, bool *is_far, probe_t **probe);

/* The rest is for the files of this folder. */

/* The experiments between these two share one budget of time, and the second says so if it ran out.
 * One that can move a failure's kind or line is made outside it, since no verdict may depend on the
 * machine's speed. */
void find_open_budget(const replay_t *failed);
void find_close_budget(failure_t *failure);
/* The share of it that is left, from 0 to 1. */
double find_budget_left(void);

/* Runs a prepared replay within the budget. False if that could not be done. */
bool find_run(replay_t *replay);

/* Runs the failed replay again as far as its fault. False if that could not be done. Either way,
 * the caller frees `again`. */
bool find_rerun(const replay_t *failed, const probe_t *probe, replay_t *again);

/* Adds the word that sent the allocator astray, and who wrote it. If `only_stale`, that must be a
 * pointer that has outlived its block. */
void find_bad_word(const replay_t *failed, bool only_stale, failure_t *failure);

/* Adds the call that first left the heap's tags or pointers unsound, if there was one. */
typedef enum { TAGS_UNKNOWN, TAGS_SOUND, TAGS_BREACHED } tags_verdict_t;
tags_verdict_t find_breach(const replay_t *failed, failure_t *failure);

/* Who last changed the 4 bytes at an address, before this request. */
typedef struct {
    unsigned writer;
    uint64_t request;
} writer_t;
writer_t find_writer(const replay_t *failed, uint64_t address, uint64_t before);
/* Adds the source lines of that store. */
void find_add_store(const replay_t *failed, uint64_t address, writer_t writer, failure_t *failure);

/* Puts the globals in the probe, less the one at this index. */
void find_list_globals(probe_t *probe, const symbols_t *globals, size_t left_out);
