#include "harness/grade/student_grade.h"

#include "harness/evaluate/count.h"
#include "harness/evaluate/stress/stress.h"
#include "harness/evaluate/summary.h"

#include <stdlib.h>

#define DIAGNOSED_FAILURES 3
/* Whatever the rubric says. More could keep the runner from starting, which gives no verdict. */
#define MOST_GLOBALS (512 * MIB)

double student_grade_max_score(const rubric_t *rubric)
{
    return rubric->utilization_points + rubric->speed_points;
}

const char *student_grade_status(const student_grade_t *grade)
{
    if (grade->subjects.count == 0)
        return "no-submission";
    return status_name(grade->first_failure ? grade->first_failure->status : STATUS_OK);
}

/* Some of the traces, with their results, as an evaluation that owns nothing. */
static evaluation_t part_of(const student_grade_t *grade, size_t first, size_t count,
                            summary_t *summary)
{
    evaluation_t part = grade->evaluation;
    part.traces += first;
    part.results += first;
    part.trace_count = count;
    part.summaries = summary;
    return part;
}

static void note_memory(const assignment_t *assignment, result_t *result)
{
    sandbox_watch_t *watch = assignment->sandbox.watch;
    if (watch && watch->killed && result->status == STATUS_CRASH)
        result_fail(result, STATUS_OUT_OF_MEMORY, "out-of-memory", result->error.line,
                    text_format("it used more than the %s of memory that grading allows",
                                units_size(assignment->sandbox.memory).text));
    if (watch)
        watch->killed = false;
}

/* Trace by trace, so that one bug is not searched for, or waited for, again and again. A trial
 * ends at the first failure, and does not look into it. */
static bool run_traces(student_grade_t *grade, bool is_trial, text_t *error)
{
    const assignment_t *assignment = grade->assignment;
    size_t failures = 0, timeouts = 0;
    for (size_t t = 0; t < assignment->traces.count && !(is_trial && failures > 0); t++) {
        result_t *result = &grade->evaluation.results[t];
        if (timeouts > 0 && assignment->rubric->failure == FAILURE_ZERO_ALL) {
            result_fail(result, STATUS_TIMEOUT, MARKING_NOT_RUN, 0,
                        memory_copy_string("not run, after an earlier timeout"));
            continue;
        }
        replay_settings_t settings = assignment->settings;
        settings.hasty = is_trial || failures >= DIAGNOSED_FAILURES || timeouts > 0;
        evaluation_t one = part_of(grade, t, 1, &(summary_t){0});
        if (!evaluate(&one, &settings, &(observer_t){0}, error))
            return false;
        note_memory(assignment, result);
        failures += result->status != STATUS_OK;
        timeouts += result->status == STATUS_TIMEOUT && t < assignment->listed;
        if (result->status != STATUS_OK && !grade->first_failure)
            grade->first_failure = result;
    }
    return true;
}

/* The traces are those by which to choose the width of pointers. */
static bool build(student_grade_t *grade, const traces_t *traces, text_t *error)
{
    const assignment_t *assignment = grade->assignment;
    if (!load_submission(&grade->subjects, grade->student->main->name, &assignment->load, error))
        return false;
    subject_t *subject = grade->subjects.items;
    if (assignment->rubric->max_globals != RUBRIC_UNSET)
        subject->max_globals = assignment->rubric->max_globals;
    subject->max_globals = min_u64(subject->max_globals, MOST_GLOBALS);
    grade->evaluation = evaluation_new(&grade->subjects, &assignment->traces);
    return load_build(subject, traces, &assignment->load, &assignment->settings, error);
}

/* The note on the choice of width quotes a failure, so it is made on public traces alone. */
static bool build_by_public_traces(student_grade_t *grade, text_t *error)
{
    const assignment_t *assignment = grade->assignment;
    trace_t easy = stress_easy_trace();
    traces_t public = {0};
    for (size_t t = 0; t < assignment->listed; t++)
        if (!assignment->secret[t])
            LIST_PUSH(public, assignment->traces.items[t]);
    if (public.count == 0)
        LIST_PUSH(public, easy);
    bool built = build(grade, &public, error);
    free(public.items);
    trace_free(&easy);
    return built;
}

static double score_part(student_grade_t *grade, size_t first, size_t count, summary_t *summary)
{
    const result_t *reference = grade->assignment->reference.evaluation.results;
    evaluation_t part = part_of(grade, first, count, summary);
    evaluation_summarize(&part);
    score_apply(&part, 0, grade->assignment->rubric, reference ? reference + first : NULL);
    return summary->score.total;
}

static bool earns_anything(const student_grade_t *grade)
{
    const assignment_t *assignment = grade->assignment;
    size_t passed = 0;
    for (size_t t = 0; t < assignment->listed; t++)
        passed += grade->evaluation.results[t].status == STATUS_OK;
    return passed == assignment->listed ||
           (passed > 0 && assignment->rubric->failure == FAILURE_ZERO_TRACE);
}

static bool needs_cost(const rubric_t *rubric)
{
    return rubric->speed == SPEED_COST && rubric->speed_points > 0;
}

static bool run_in_full(student_grade_t *grade, text_t *error)
{
    const assignment_t *assignment = grade->assignment;
    return build_by_public_traces(grade, error) && run_traces(grade, false, error) &&
           (!needs_cost(assignment->rubric) || !earns_anything(grade) ||
            cost_measure(&grade->evaluation, 0, &assignment->load, &assignment->settings, NULL,
                         &grade->no_cost, error));
}

/* Most files pass everything at the first width of pointer. Such a file is spared the pass that
 * chooses a width, and is counted as it is checked. False if it is not one, or on an error. */
static bool run_quickly(student_grade_t *grade, text_t *error)
{
    const assignment_t *assignment = grade->assignment;
    bool counted = needs_cost(assignment->rubric);
    bool saves = counted ? !assignment_calls_checker(assignment)
                         : !assignment->load.bits && assignment->course->bits.count > 1;
    if (!saves || !build(grade, &(traces_t){0}, error))
        return false;
    if (grade->subjects.items->barred)
        return run_traces(grade, false, error);
    if (counted)
        return cost_evaluate_quickly(&grade->evaluation, &assignment->load, &assignment->settings,
                                     error);
    return run_traces(grade, true, error) && !grade->first_failure;
}

bool student_grade_run(student_grade_t *grade, const assignment_t *assignment,
                       const student_t *student, text_t *error)
{
    const rubric_t *rubric = assignment->rubric;
    *grade = (student_grade_t){.assignment = assignment, .student = student};
    if (!student->main)
        return true;
    if (!run_quickly(grade, error)) {
        student_grade_free(grade);
        *grade = (student_grade_t){.assignment = assignment, .student = student};
        if (error->length > 0 || !run_in_full(grade, error))
            return false;
    }

    grade->score = score_part(grade, 0, assignment->listed, &grade->listed);
    if (rubric->variants > 0) {
        double varied = score_part(grade, assignment->listed,
                                   assignment->traces.count - assignment->listed, &grade->variants);
        if (earns_anything(grade))
            grade->score += rubric->variant_share * (varied - grade->score);
    }
    return true;
}

void student_grade_free(student_grade_t *grade)
{
    evaluation_free(&grade->evaluation);
    subjects_free(&grade->subjects);
    text_free(&grade->no_cost);
}
