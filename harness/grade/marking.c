#include "harness/grade/marking.h"

#include "harness/cost/cost.h"
#include "harness/course/score.h"
#include "harness/stress/stress.h"

#include <stdlib.h>

#define DIAGNOSED_FAILURES 3
/* Whatever the rubric says. More could keep the runner from starting, which gives no verdict. */
#define MOST_GLOBALS (512 * MIB)

double marking_max_score(const rubric_t *rubric)
{
    return rubric->utilization_points + rubric->speed_points;
}

const char *marking_status(const marking_t *marking)
{
    if (marking->subjects.count == 0)
        return "no-submission";
    return status_name(marking->first_failure ? marking->first_failure->status : STATUS_OK);
}

/* Some of the traces, with their results, as an evaluation that owns nothing. */
static evaluation_t part_of(const marking_t *marking, size_t first, size_t count,
                            summary_t *summary)
{
    evaluation_t part = marking->evaluation;
    part.traces += first;
    part.results += first;
    part.trace_count = count;
    part.summaries = summary;
    return part;
}

static void note_memory(const exam_t *exam, result_t *result)
{
    sandbox_watch_t *watch = exam->sandbox.watch;
    if (watch && watch->killed && result->status == STATUS_CRASH)
        result_fail(result, STATUS_OUT_OF_MEMORY, "out-of-memory", result->error.line,
                    text_format("it used more than the %s of memory that grading allows",
                                units_size(exam->sandbox.memory).text));
    if (watch)
        watch->killed = false;
}

/* Trace by trace, so that one bug is not searched for, or waited for, again and again. A trial
 * ends at the first failure, and does not look into it. */
static bool run_traces(marking_t *marking, bool is_trial, text_t *error)
{
    const exam_t *exam = marking->exam;
    size_t failures = 0, timeouts = 0;
    for (size_t t = 0; t < exam->traces.count && !(is_trial && failures > 0); t++) {
        result_t *result = &marking->evaluation.results[t];
        if (timeouts > 0 && exam->rubric->failure == FAILURE_ZERO_ALL) {
            result_fail(result, STATUS_TIMEOUT, MARKING_NOT_RUN, 0,
                        memory_copy_string("not run, after an earlier timeout"));
            continue;
        }
        replay_settings_t settings = exam->settings;
        settings.hasty = is_trial || failures >= DIAGNOSED_FAILURES || timeouts > 0;
        evaluation_t one = part_of(marking, t, 1, &(summary_t){0});
        if (!evaluate(&one, &settings, &(observer_t){0}, error))
            return false;
        note_memory(exam, result);
        failures += result->status != STATUS_OK;
        timeouts += result->status == STATUS_TIMEOUT && t < exam->listed;
        if (result->status != STATUS_OK && !marking->first_failure)
            marking->first_failure = result;
    }
    return true;
}

/* The traces are those by which to choose the width of pointers. */
static bool build(marking_t *marking, const traces_t *traces, text_t *error)
{
    const exam_t *exam = marking->exam;
    if (!load_submission(&marking->subjects, marking->student->main->name, &exam->load, error))
        return false;
    subject_t *subject = marking->subjects.items;
    if (exam->rubric->max_globals != RUBRIC_UNSET)
        subject->max_globals = exam->rubric->max_globals;
    subject->max_globals = min_u64(subject->max_globals, MOST_GLOBALS);
    marking->evaluation = evaluation_new(&marking->subjects, &exam->traces);
    return load_build(subject, traces, &exam->load, &exam->settings, error);
}

/* The note on the choice of width quotes a failure, so it is made on public traces alone. */
static bool build_by_public_traces(marking_t *marking, text_t *error)
{
    const exam_t *exam = marking->exam;
    trace_t easy = stress_easy_trace();
    traces_t public = {0};
    for (size_t t = 0; t < exam->listed; t++)
        if (!exam->secret[t])
            LIST_PUSH(public, exam->traces.items[t]);
    if (public.count == 0)
        LIST_PUSH(public, easy);
    bool built = build(marking, &public, error);
    free(public.items);
    trace_free(&easy);
    return built;
}

static double score_part(marking_t *marking, size_t first, size_t count, summary_t *summary)
{
    const result_t *reference = marking->exam->reference.evaluation.results;
    evaluation_t part = part_of(marking, first, count, summary);
    evaluation_summarize(&part);
    score_apply(&part, 0, marking->exam->rubric, reference ? reference + first : NULL);
    return summary->score.total;
}

static bool earns_anything(const marking_t *marking)
{
    const exam_t *exam = marking->exam;
    size_t passed = 0;
    for (size_t t = 0; t < exam->listed; t++)
        passed += marking->evaluation.results[t].status == STATUS_OK;
    return passed == exam->listed || (passed > 0 && exam->rubric->failure == FAILURE_ZERO_TRACE);
}

static bool needs_cost(const rubric_t *rubric)
{
    return rubric->speed == SPEED_COST && rubric->speed_points > 0;
}

static bool run_in_full(marking_t *marking, text_t *error)
{
    const exam_t *exam = marking->exam;
    return build_by_public_traces(marking, error) && run_traces(marking, false, error) &&
           (!needs_cost(exam->rubric) || !earns_anything(marking) ||
            cost_measure(&marking->evaluation, 0, &exam->load, &exam->settings, NULL,
                         &marking->no_cost, error));
}

/* Most files pass everything at the first width of pointer. Such a file is spared the pass that
 * chooses a width, and is counted as it is checked. False if it is not one, or on an error. */
static bool run_quickly(marking_t *marking, text_t *error)
{
    const exam_t *exam = marking->exam;
    bool counted = needs_cost(exam->rubric);
    bool saves =
        counted ? !exam_calls_checker(exam) : !exam->load.bits && exam->course->bits.count > 1;
    if (!saves || !build(marking, &(traces_t){0}, error))
        return false;
    if (marking->subjects.items->barred)
        return run_traces(marking, false, error);
    if (counted)
        return cost_evaluate_quickly(&marking->evaluation, &exam->load, &exam->settings, error);
    return run_traces(marking, true, error) && !marking->first_failure;
}

bool marking_run(marking_t *marking, const exam_t *exam, const student_t *student, text_t *error)
{
    const rubric_t *rubric = exam->rubric;
    *marking = (marking_t){.exam = exam, .student = student};
    if (!student->main)
        return true;
    if (!run_quickly(marking, error)) {
        marking_free(marking);
        *marking = (marking_t){.exam = exam, .student = student};
        if (error->length > 0 || !run_in_full(marking, error))
            return false;
    }

    marking->score = score_part(marking, 0, exam->listed, &marking->listed);
    if (rubric->variants > 0) {
        double varied = score_part(marking, exam->listed, exam->traces.count - exam->listed,
                                   &marking->variants);
        if (earns_anything(marking))
            marking->score += rubric->variant_share * (varied - marking->score);
    }
    return true;
}

void marking_free(marking_t *marking)
{
    evaluation_free(&marking->evaluation);
    subjects_free(&marking->subjects);
    text_free(&marking->no_cost);
}
