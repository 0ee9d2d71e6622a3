/* How many rounds of timing an evaluation gets, and who takes part in each. */
#ifndef MDRIVER_SCHEDULE_H
#define MDRIVER_SCHEDULE_H

#include "harness/evaluate/rounds.h"

typedef struct {
    evaluation_t *evaluation;
    timing_t *timings; /* by result */
    const replay_settings_t *settings;
    size_t round, turn; /* turns are by trace, and within a trace by allocator */
} schedule_t;

/* Gives the index of the result that is to be timed next, or is false when timing is over. */
bool schedule_next(schedule_t *schedule, size_t *index);

/* From 0 to 1: a guess, for a progress line. */
double schedule_progress(const schedule_t *schedule);

#endif
