/* How many rounds of timing an evaluation gets, and who takes part in each. */
#pragma once

#include "harness/evaluate/rounds.h"

typedef struct {
    evaluation_t *evaluation;
    timing_t *timings;  /* by result */
    size_t round, turn; /* turns are by trace, and within a trace by allocator */
} schedule_t;

/* Gives the index of the result that is to be timed next, or is false when timing is over. */
bool schedule_next(schedule_t *schedule, size_t *index);

/* From 0 to 1: a guess, for a progress line. */
double schedule_progress(const schedule_t *schedule);
