/* The order of the stages: build, check, repeat, count, audit, summarize. A failure is explained as
 * soon as a stage finds it, and the result takes no part in later ones. */
#include "harness/evaluate/advice/blocks.h"
#include "harness/evaluate/reference.h"
#include "harness/evaluate/stages.h"
#include "harness/evaluate/summary.h"
#include "harness/subject/build/build.h"

#include <stdlib.h>

/* Timing makes more passes than grading by cost does, and one of them might fail. */
static void drop_needless_timing(evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        const rules_t *rules = &evaluation->subjects[s].rules;
        if (rules->overrides.grading && !rubric_needs_clock(rules->rubric) &&
            !(evaluation->plan.stages & STAGE_LATENCY))
            evaluation->summaries[s].stages &= ~(unsigned)STAGE_TIME;
    }
}

static bool build_row(evaluation_t *evaluation, size_t row, subject_t *subject, text_t *error)
{
    if (!evaluate_build(subject, error))
        return false;
    for (size_t t = 0; !subject_can_run(subject) && t < evaluation->trace_count; t++)
        result_fail(evaluation_result(evaluation, row, t), failure_copy(&subject->build_failure));
    if (evaluation->summaries[row].stages & STAGE_BREAKDOWN && subject->source &&
        subject_can_run(subject))
        subject->block_rule = blocks_find_rule(subject);
    return true;
}

static bool check_subjects(const run_t *run)
{
    evaluation_t *evaluation = run->evaluation;
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (!build_row(evaluation, s, &evaluation->plan.subjects.items[s], run->error))
            return false;
    return stage_check(run, 0, evaluation->subject_count * evaluation->trace_count);
}

/* A reference that nobody can earn points against is not run. */
static bool check_references(const run_t *run)
{
    evaluation_t *evaluation = run->evaluation;
    size_t traces = evaluation->trace_count;
    for (size_t row = evaluation->subject_count; row < evaluation->row_count; row++) {
        bool needed = false;
        for (size_t s = 0; s < evaluation->subject_count; s++)
            if (evaluation->summaries[s].reference == evaluation_result(evaluation, row, 0))
                needed = needed || summary_can_earn(evaluation, s);
        subject_t *subject = evaluation->plan.reference;
        if (!subject)
            subject = &evaluation->references.items[row - evaluation->subject_count];
        if (!needed)
            evaluation->summaries[row].stages = 0;
        else if (!build_row(evaluation, row, subject, run->error))
            return false;
    }
    return stage_check(run, evaluation->subject_count * traces, evaluation->row_count * traces);
}

/* These two share the counting build. If any result cannot have a cost, none of the row's has. */
static bool count_and_audit(const run_t *run, size_t row)
{
    const evaluation_t *evaluation = run->evaluation;
    const summary_t *summary = &evaluation->summaries[row];
    subject_t counting = {0};
    bool done = !(summary->stages & STAGE_COUNT) || stage_count(run, row, &counting);
    if (done && summary->stages & STAGE_AUDIT)
        done = stage_audit(run, row, counting.program ? &counting : NULL);
    for (size_t t = 0; summary->no_cost.length > 0 && t < evaluation->trace_count; t++)
        evaluation_result(evaluation, row, t)->cost_per_op = UNMEASURED;
    program_free(counting.program);
    return done;
}

static bool count_and_audit_all(const run_t *run)
{
    evaluation_t *evaluation = run->evaluation;
    for (size_t row = 0; row < evaluation->row_count; row++) {
        summary_t *summary = &evaluation->summaries[row];
        const rubric_t *rubric = summary->subject->rules.rubric;
        if (summary->stages & STAGE_SCORE && rubric && rubric_needs_cost(rubric) &&
            summary_can_earn(evaluation, row))
            summary->stages |= STAGE_COUNT;
        if (evaluation->plan.audit != AUDIT_NONE && row < evaluation->subject_count &&
            summary->subject->source)
            summary->stages |= STAGE_AUDIT;
        if (!count_and_audit(run, row))
            return false;
    }
    return true;
}

/* A failure on a shrunk heap may be the machine's doing, so it must not become a mark. */
static bool check_heap_sufficed(const evaluation_t *evaluation, size_t row, text_t *error)
{
    const rules_t *rules = &evaluation->subjects[row].rules;
    if (!(evaluation->summaries[row].stages & STAGE_SCORE) || !rules_give_marks(rules))
        return true;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        if (evaluation_result(evaluation, row, t)->failure.heap_was_shrunk) {
            text_add(error, "there is no mark, since the allocator failed while ");
            rules_describe_shrinking(rules, error);
            return FAIL(error, "; raise that, or set the limit for everyone with --heap-limit");
        }
    }
    return true;
}

bool evaluate(evaluation_t *evaluation, text_t *error)
{
    drop_needless_timing(evaluation);
    if (!reference_add_rows(evaluation, error))
        return false;
    size_t count = evaluation->row_count * evaluation->trace_count;
    run_t run = {evaluation, memory_new(count, sizeof(timing_t)), error};
    bool done = check_subjects(&run) && check_references(&run) && stage_repeat(&run) &&
                count_and_audit_all(&run) && stage_min_heap(&run);
    for (size_t i = 0; i < count; i++)
        timing_free(&run.timings[i]);
    free(run.timings);
    for (size_t row = evaluation->subject_count; done && row < evaluation->row_count; row++)
        done = reference_vet(evaluation, row, error);
    for (size_t row = 0; done && row < evaluation->subject_count; row++)
        done = check_heap_sufficed(evaluation, row, error);
    summarize(evaluation);
    return done;
}

void evaluate_again(replay_t *replay, const result_t *result)
{
    replay_prepare(replay, result->subject, result->trace);
    if (result->probe)
        replay->job.probe = *result->probe;
    if (result->failure.kind == FAULT_PAST_BREAK && result->subject->rules.strict)
        replay->job.margin = false;
}
