#include "harness/cli/scoring.h"

#include "harness/cli/output.h"
#include "harness/course/score.h"

#include <stdlib.h>

#define CHECKPOINT "checkpoint.txt"

bool reference_measure(reference_t *reference, const rubric_t *rubric, uint64_t alignment,
                       const traces_t *traces, const replay_settings_t *settings, text_t *error)
{
    *reference = (reference_t){0};
    load_settings_t load = {.alignment = alignment, .heap_limit = 4096 * GIB};
    replay_settings_t plain = {.jobs = settings->jobs, .check_only = settings->check_only};
    strings_t name = {(char *[]){rubric->reference}, 1, 1};
    if (!load_subjects(&reference->subjects, &name, &load, error))
        return FAIL(error, "\n(it is the rubric's reference)");
    if (reference->subjects.count != 1)
        return FAIL(error, "the rubric's reference must be one allocator, not \"%s\"",
                    rubric->reference);
    if (!load_build(reference->subjects.items, traces, &load, &plain, error))
        return false;
    reference->evaluation = evaluation_new(&reference->subjects, traces);
    bool measured =
        evaluate(&reference->evaluation, &plain, &(observer_t){.progress = output_progress}, error);
    output_end_progress();
    for (size_t t = 0; measured && t < traces->count; t++) {
        const result_t *result = &reference->evaluation.results[t];
        if (result->status != STATUS_OK)
            return FAIL(error,
                        "there can be no score, since the reference allocator, %s, fails %s: %s",
                        rubric->reference, result->trace->name, result->error.message);
    }
    return measured;
}

void reference_free(reference_t *reference)
{
    evaluation_free(&reference->evaluation);
    subjects_free(&reference->subjects);
}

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
        if (earns && score_needs_reference(rubric) && !settings->check_only &&
            !reference.evaluation.results)
            going =
                reference_measure(&reference, rubric, subject->alignment, traces, settings, error);
        if (going)
            score_apply(evaluation, s, rubric, reference.evaluation.results);
    }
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
    (void)subjects;
    return false;
}
bool scoring_count(evaluation_t *evaluation, const replay_settings_t *settings, text_t *error)
{
    (void)evaluation, (void)settings;
    return FAIL(error, "counting is not built yet");
}
