/* Gives the allocators of an evaluation their courses' scores. */
#ifndef MDRIVER_SCORING_H
#define MDRIVER_SCORING_H

#include "harness/evaluate/evaluate.h"
#include "harness/subject/course.h"

typedef struct {
    bool checkpoint;
    bool required;               /* an allocator with no course is scored as CS:APP would */
    LIST_OF(rubric_t *) rubrics; /* that were read for the purpose */
} scoring_t;

bool scoring_apply(scoring_t *scoring, evaluation_t *evaluation, const traces_t *traces,
                   const replay_settings_t *settings, text_t *error);

/* Whether a rubric will ask for costs; and counting them, with a note of any that cannot be. */
bool scoring_needs_cost(const subjects_t *subjects);
bool scoring_count(evaluation_t *evaluation, const replay_settings_t *settings, text_t *error);

void scoring_free(scoring_t *scoring);

#endif
