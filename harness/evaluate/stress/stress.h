/* Finding a failure with random traces, and cutting a failing trace down. */
#pragma once

#include "harness/evaluate/evaluate.h"

/* A subject as a search runs it: many times, on short traces, with no explanations. */
typedef struct {
    subject_t subject; /* a copy that owns nothing, and waits less long for a hang */
    bool repeat;       /* with a second pass */
} trial_t;

typedef struct {
    fault_kind_t kind;
    uint64_t request;
} outcome_t;

trial_t trial_new(const subject_t *subject);

/* These and the rest are false only when the system gets in the way. */
bool trial_run(trial_t *trial, trace_t *trace, outcome_t *outcome, text_t *error);

typedef struct {
    void (*progress)(uint64_t passed, double seconds_left); /* optional; the rest must start as 0 */
    uint64_t passed, requests;
    uint64_t exhausted; /* traces that ran out of memory with good reason */
    bool failed;
    trace_t trace; /* the one that failed, for the caller to free */
} stress_t;

/* Runs the traces that the seed gives, within the course's contract, until one fails. */
bool stress(const subject_t *subject, uint64_t seed, double seconds, stress_t *found,
            text_t *error);

/* Makes the shortest failing trace that it can in the time, with the lines that it will have once
 * saved. The caller frees it either way. */
bool shrink(const subject_t *subject, trace_t *failing, const char *name, double seconds,
            trace_t *small, text_t *error);
