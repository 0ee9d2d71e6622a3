/* Finding a failure with random traces, and cutting a failing trace down. */
#ifndef MDRIVER_STRESS_H
#define MDRIVER_STRESS_H

#include "harness/evaluate/evaluate.h"

/* These traces are short, so a hang need not be waited for long. */
#define STRESS_STALL_SECONDS 1.0

typedef struct {
    subject_t *subject;
    replay_settings_t settings;
    bool repeat; /* the failure needs a second pass */
} trial_t;

typedef struct {
    status_t status;
    const char *kind;
    uint64_t request;
} outcome_t;

/* One quick run. These and the rest are false only when the system gets in the way. */
bool trial_run(const trial_t *trial, const trace_t *trace, outcome_t *outcome, text_t *error);

/* The same, but it also tries a second pass, and notes in the trial if that is what fails. */
bool trial_first_run(trial_t *trial, const trace_t *trace, outcome_t *outcome, text_t *error);

typedef struct {
    uint64_t passed, requests;
    uint64_t exhausted; /* traces that ran out of memory with good reason */
    bool failed;
    trace_t trace; /* the one that failed, for the caller to free */
} stress_t;

/* Runs the traces that the seed gives, within the course's contract, until one fails. */
bool stress(trial_t *trial, uint64_t seed, double seconds, stress_t *found, text_t *error);

/* A few hundred plain mallocs and frees. */
trace_t stress_easy_trace(void);

/* Makes the shortest failing trace that it can in the time, with the lines that it will have once
 * saved. The caller frees it either way. */
bool shrink(const trial_t *trial, const trace_t *failing, const char *name, double seconds,
            trace_t *small, text_t *error);

#endif
