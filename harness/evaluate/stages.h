/* The stages that evaluate.c calls, a file each. They are false only when the system gets in the
 * way. */
#pragma once

#include "harness/evaluate/evaluate.h"
#include "harness/evaluate/rounds.h"

typedef struct {
    evaluation_t *evaluation;
    timing_t *timings; /* by result */
    text_t *error;
} run_t;

/* The results from `first` up to `end`, side by side. */
bool stage_check(const run_t *run, size_t first, size_t end);
/* One replay at a time, so that none competes with another for a core. */
bool stage_repeat(const run_t *run);
/* Leaves the subject as it was counted in `counting`, whose program, if any, the caller frees. */
bool stage_count(const run_t *run, size_t row, subject_t *counting);
/* `counting` is that subject, or NULL. */
bool stage_audit(const run_t *run, size_t row, const subject_t *counting);
bool stage_min_heap(const run_t *run);

/* Whether the result at this index has not failed yet, and its row is put through the stage. */
bool run_wants(const run_t *run, size_t index, unsigned stage);
void run_announce(const run_t *run, const char *activity, size_t index, size_t done);
/* Takes the verdict and the heap's size from a finished replay of a result. */
void run_record(const run_t *run, size_t index, const replay_t *replay);
/* The same from a split replay that fell short of the result, which keeps the worse figures. */
void run_record_audit(const run_t *run, size_t index, const replay_t *replay);
/* The part of run_record that looks for a write past the break. */
void run_note_margin(const run_t *run, size_t index, const replay_t *replay);

/* Sets up a pass of the counting build, and reads the instructions for each request from one that
 * has finished: UNMEASURED, with an obstacle, if it cannot stand for the result. */
void count_prepare(replay_t *replay, const subject_t *counting, const trace_t *trace);
double count_from(const replay_t *replay, const result_t *result, text_t *obstacle);
