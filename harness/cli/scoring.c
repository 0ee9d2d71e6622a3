#include "harness/cli/scoring.h"

#include "harness/cli/output.h"
#include "harness/evaluate/count.h"
#include "harness/evaluate/reference.h"
#include "harness/evaluate/summary.h"

#include <stdlib.h>

#define CHECKPOINT "checkpoint.txt"

static const rubric_t *choose_rubric(scoring_t *scoring, const course_t *course, text_t *error)
{
    if (scoring->checkpoint && !course_has_rubric(course, CHECKPOINT))
        command_note("the course %s has no checkpoint, so its usual score is given", course->name);
    else if (scoring->checkpoint) {
        rubric_t *rubric = LIST_PUSH(scoring->rubrics, memory_new(1, sizeof *rubric));
        return course_read_rubric(course, CHECKPOINT, rubric, error) ? rubric : NULL;
    }
    return &course->rubric;
}

/* Scores the subject at `first`, and all later ones of the same course. */
static bool score_course(scoring_t *scoring, evaluation_t *evaluation, size_t first,
                         const traces_t *traces, const replay_settings_t *settings, text_t *error)
{
    const subject_t *leader = &evaluation->subjects[first];
    const rubric_t *rubric = choose_rubric(
        scoring, leader->course ? leader->course : course_find("csapp", error), error);
    reference_t reference = {0};
    bool going = rubric != NULL;
    for (size_t s = first; going && s < evaluation->subject_count; s++) {
        const subject_t *subject = &evaluation->subjects[s];
        const summary_t *summary = &evaluation->summaries[s];
        if (subject->course != leader->course || subject_is_foreign(subject))
            continue;
        bool earns =
            summary->valid || (summary->passed > 0 && rubric->failure == FAILURE_ZERO_TRACE);
        if (earns && score_needs_reference(rubric) &&
            (!settings->check_only || rubric->speed == SPEED_COST) && !reference.evaluation.results)
            going = reference_measure(&reference, rubric, subject, &options.load, traces, settings,
                                      output_progress, error);
        if (going)
            score_apply(evaluation, s, rubric, reference.evaluation.results);
    }
    output_end_progress();
    reference_free(&reference);
    return going;
}

bool scoring_apply(scoring_t *scoring, evaluation_t *evaluation, const traces_t *traces,
                   const replay_settings_t *settings, text_t *error)
{
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        const subject_t *subject = &evaluation->subjects[s];
        if ((subject->course || scoring->required) && !subject_is_foreign(subject) &&
            !evaluation->summaries[s].score.rubric &&
            !score_course(scoring, evaluation, s, traces, settings, error))
            return false;
    }
    return true;
}

void scoring_free(scoring_t *scoring)
{
    for (size_t i = 0; i < scoring->rubrics.count; i++) {
        rubric_free(scoring->rubrics.items[i]);
        free(scoring->rubrics.items[i]);
    }
    free(scoring->rubrics.items);
}

bool scoring_needs_cost(const subjects_t *subjects)
{
    for (size_t s = 0; s < subjects->count; s++)
        if (subjects->items[s].course && subjects->items[s].course->rubric.speed == SPEED_COST)
            return true;
    return false;
}

bool scoring_count(evaluation_t *evaluation, const replay_settings_t *settings, text_t *error)
{
    bool going = true;
    for (size_t s = 0; going && s < evaluation->subject_count; s++) {
        const subject_t *subject = &evaluation->subjects[s];
        if (evaluation->summaries[s].passed == 0 || subject_is_foreign(subject))
            continue;
        text_t obstacle = {0};
        going =
            cost_measure(evaluation, s, &options.load, settings, output_progress, &obstacle, error);
        output_end_progress();
        if (obstacle.length > 0)
            command_note("%s has no cost: %s", subject->name, text_string(&obstacle));
        text_free(&obstacle);
    }
    return going;
}
