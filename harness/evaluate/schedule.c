/* Gives out turns at timing, so that allocators that are compared run close together in time. */
#include "harness/evaluate/schedule.h"

#include "harness/evaluate/statistics.h"
#include "harness/evaluate/summary.h"

#include <stdlib.h>

/* Alone, an allocator gets more rounds only while they are quick, since over many traces the luck
 * of each process evens out. Under a course, which scores it, it gets them all. */
#define ROUNDS_ALONE 3
#define ALONE_SECONDS 0.05

/* Even then, a trace is dropped once its rounds agree so well that the choice between them moves
 * the mean speed by no more than this fraction. */
#define ROUNDS_TO_SETTLE 2
#define SETTLED_DOUBT 0.005

/* A large comparison has fewer rounds, and brief ones: its summary still rests on many. */
#define ROUNDS_COMPARED 5
#define ROUNDS_COMPARED_AT_LARGE 3
#define LARGE_RESULT_COUNT 200

/* For as long as it has time, a comparison gets the usual rounds, and then more until every ratio
 * is precise. That must not depend on which way a ratio points, or noise would choose the end. */
#define COMPARING_SECONDS 3.0
#define USUAL_ROUNDS_COMPARED 15
#define CLOSE_RATIO 1.25
#define CLOSE_PRECISION 0.02
#define DISTANT_PRECISION 0.1

/* Seconds for all rounds of one result. A close race is worth more, since it can be decided. */
#define BUDGET_ALONE 1.5
#define BUDGET_CONTENDER 6.0
#define BUDGET_OUTSIDER 0.1
#define BUDGET_OF_ALL_OUTSIDERS 30.0 /* in a small comparison, each can have more */
#define CONTENDER_RATIO 2.0

static size_t result_count(const schedule_t *schedule)
{
    return schedule->evaluation->row_count * schedule->evaluation->trace_count;
}

static double budget_of(const schedule_t *schedule, size_t index)
{
    const evaluation_t *evaluation = schedule->evaluation;
    const result_t *result = &evaluation->results[index];
    double best_rival = INFINITY;
    for (size_t s = 0; s < evaluation->row_count; s++) {
        const result_t *rival = evaluation_result(evaluation, s, index % evaluation->trace_count);
        if (rival != result)
            best_rival = fmin(best_rival, rival->seconds);
    }
    double share = BUDGET_OF_ALL_OUTSIDERS / (double)result_count(schedule);
    if (result->seconds > CONTENDER_RATIO * best_rival)
        return fmin(fmax(share, BUDGET_OUTSIDER), BUDGET_ALONE);
    return CONTENDER_RATIO * result->seconds < best_rival ? BUDGET_ALONE : BUDGET_CONTENDER;
}

static bool is_comparison(const schedule_t *schedule)
{
    return schedule->evaluation->subject_count > 1;
}

static double doubt_of(const evaluation_t *evaluation, size_t row, size_t trace)
{
    const result_t **counted = memory_new(evaluation->trace_count, sizeof(result_t *));
    size_t count = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++)
        if (evaluation_result(evaluation, row, t)->round_count > 0 &&
            evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT))
            counted[count++] = evaluation_result(evaluation, row, t);
    const rubric_t *rubric = evaluation->subjects->rules.rubric;
    speed_mean_t mean = summary_means(evaluation->subjects).speed;
    if (rubric && rubric->combine == COMBINE_PER_TRACE) /* where each has the same say */
        mean = SPEED_GEOMETRIC;
    double doubt =
        statistics_doubt(evaluation_result(evaluation, row, trace), counted, count, mean);
    free((void *)counted);
    return doubt;
}

/* An allocator and its reference stop together, so that they meet the same disturbances. */
static bool is_settled(const schedule_t *schedule, size_t trace)
{
    const evaluation_t *evaluation = schedule->evaluation;
    if (is_comparison(schedule) || schedule->round < ROUNDS_TO_SETTLE)
        return false;
    for (size_t row = 0; row < evaluation->row_count; row++)
        if (evaluation_result(evaluation, row, trace)->round_count > schedule->round ||
            (evaluation_result(evaluation, row, trace)->round_count >= ROUNDS_TO_SETTLE &&
             doubt_of(evaluation, row, trace) > SETTLED_DOUBT))
            return false;
    return true;
}

static bool takes_part(const schedule_t *schedule, size_t index)
{
    const evaluation_t *evaluation = schedule->evaluation;
    const result_t *result = &evaluation->results[index];
    const timing_t *timing = &schedule->timings[index];
    if (!(evaluation_stages(evaluation, index) & STAGE_TIME) || result->status != STATUS_OK ||
        result->round_count < schedule->round)
        return false;
    if (schedule->round == 0 || evaluation->plan.rounds > 0)
        return true;
    if (is_settled(schedule, index % evaluation->trace_count))
        return false;
    double budget = budget_of(schedule, index), timeout = result->subject->rules.timeout;
    /* It takes two to give an uncertainty, and then often a third to make it a useful one. */
    if (schedule->round == 1)
        budget = fmax(budget, BUDGET_ALONE);
    else if (schedule->round < ROUNDS_COMPARED && ratio_is_too_noisy(&result->ratio))
        budget = BUDGET_CONTENDER;
    return timing->spent + timing->last <= (timeout > 0 ? fmin(budget, timeout / 2) : budget);
}

/* By those that are still taking part. */
static double seconds_spent(const schedule_t *schedule)
{
    double spent = 0;
    for (size_t i = 0; i < result_count(schedule); i++)
        if (schedule->evaluation->results[i].round_count >= schedule->round)
            spent += schedule->timings[i].spent;
    return spent;
}

static bool is_large(const schedule_t *schedule)
{
    return is_comparison(schedule) && schedule->evaluation->plan.rounds == 0 &&
           result_count(schedule) >= LARGE_RESULT_COUNT;
}

static size_t least_rounds(const schedule_t *schedule)
{
    if (schedule->evaluation->plan.rounds > 0)
        return schedule->evaluation->plan.rounds;
    if (is_comparison(schedule))
        return is_large(schedule) ? ROUNDS_COMPARED_AT_LARGE : ROUNDS_COMPARED;
    if (schedule->evaluation->row_count > schedule->evaluation->subject_count) /* a reference */
        return ROUNDS_COMPARED;
    return schedule->evaluation->subjects->rules.course ? ROUNDS_ALONE : 1;
}

static bool is_precise(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        const ratio_t *ratio = &evaluation->summaries[s].ratio;
        double wanted = ratio->value < CLOSE_RATIO ? CLOSE_PRECISION : DISTANT_PRECISION;
        if (ratio_is_too_noisy(ratio) ||
            (ratio->value < CONTENDER_RATIO && ratio->uncertainty > wanted * ratio->value))
            return false;
    }
    return true;
}

static bool wants_round(const schedule_t *schedule)
{
    size_t round = schedule->round;
    if (round < least_rounds(schedule))
        return true;
    if (schedule->evaluation->plan.rounds > 0)
        return false;
    if (!is_comparison(schedule))
        return round < ROUNDS_ALONE && seconds_spent(schedule) < ALONE_SECONDS;
    if (round == RESULT_MAX_ROUNDS || seconds_spent(schedule) >= COMPARING_SECONDS)
        return false;
    return round < USUAL_ROUNDS_COMPARED || !is_precise(schedule->evaluation);
}

bool schedule_next(schedule_t *schedule, size_t *index)
{
    size_t subjects = schedule->evaluation->row_count;
    if (!evaluation_has(schedule->evaluation, STAGE_TIME))
        return false;
    for (;;) {
        if (schedule->turn == result_count(schedule)) {
            schedule->round++;
            schedule->turn = 0;
            summarize(schedule->evaluation);
            if (!wants_round(schedule))
                return false;
        }
        size_t trace = schedule->turn / subjects, subject = schedule->turn % subjects;
        /* Going first may help or harm, so the order is reversed every other time. */
        if ((schedule->round + trace) % 2 == 1)
            subject = subjects - 1 - subject;
        schedule->turn++;
        *index = subject * schedule->evaluation->trace_count + trace;
        schedule->timings[*index].brief = is_large(schedule);
        if (takes_part(schedule, *index))
            return true;
    }
}

double schedule_progress(const schedule_t *schedule)
{
    double rounds =
        (double)schedule->round + (double)schedule->turn / (double)result_count(schedule);
    double done = rounds / (double)least_rounds(schedule);
    if (is_comparison(schedule) && schedule->evaluation->plan.rounds == 0)
        done = fmin(done,
                    fmax(rounds / RESULT_MAX_ROUNDS, seconds_spent(schedule) / COMPARING_SECONDS));
    return fmin(done, 1);
}
