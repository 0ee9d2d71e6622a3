#include "harness/base/rng.h"
#include "harness/evaluate/schedule.h"
#include "harness/evaluate/statistics.h"
#include "harness/evaluate/summary.h"
#include "tests/unit/test.h"

#include <stdlib.h>

static bool near(double found, double expected, double tolerance)
{
    return fabs(found - expected) <= tolerance;
}

static const trace_t one_request = {.requests.count = 1};

static void add_round(result_t *result, double seconds)
{
    result->rounds[result->round_count++] = seconds;
    result->seconds = statistics_seconds(result);
    result->ops_per_sec = 1 / result->seconds;
}

static result_t of_rounds(const double *rounds, size_t count)
{
    result_t result = {.trace = &one_request};
    for (size_t i = 0; i < count; i++)
        add_round(&result, rounds[i]);
    return result;
}

static ratio_t ratio_of(const result_t *ours, const result_t *theirs)
{
    return statistics_ratio(ours->seconds / theirs->seconds, &ours, &theirs, 1, SPEED_HARMONIC);
}

TEST(an_outlier_moves_neither_the_median_nor_the_spread)
{
    double spread;
    CHECK(statistics_median((double[]){11, 900, 9, 10, 8}, 5, &spread) == 10);
    CHECK(near(spread, 0.1, 1e-12));
    CHECK(statistics_median((double[]){4}, 1, &spread) == 4 && isnan(spread));
}

TEST(an_outlier_moves_neither_a_round_nor_the_mean_of_rounds)
{
    CHECK(statistics_round((double[]){11, 900, 9, 10, 8}, 5) == 9);
    CHECK(of_rounds((double[]){11, 900, 9}, 3).seconds == 11);
    CHECK(of_rounds((double[]){12, 900, 9, 9, 1}, 5).seconds == 10);
}

TEST(the_reach_of_an_interval_is_that_of_the_t_table)
{
    static const double table[][2] = {{1, 63.657}, {4, 4.604},  {10, 3.169},
                                      {20, 2.845}, {60, 2.660}, {1e6, 2.576}};
    for (size_t i = 0; i < COUNT_OF(table); i++)
        CHECK(near(statistics_critical_value(table[i][0]), table[i][1], 0.002));
}

/* Less log 2, the logarithms differ by -0.1054, 0, 0.0953 and 0: a standard error of 0.04099. */
TEST(a_ratio_has_the_uncertainty_of_a_paired_t_interval)
{
    result_t ours = of_rounds((double[]){18, 20, 22, 20}, 4);
    result_t theirs = of_rounds((double[]){10, 10, 10, 10}, 4);
    ratio_t ratio = ratio_of(&ours, &theirs);
    CHECK(ratio.value == 2 && near(ratio.uncertainty, 2 - 2 * exp(-5.841 * 0.040988), 1e-4));
}

TEST(two_noisy_rounds_are_enough_to_show_a_thousandfold_difference)
{
    result_t ours = of_rounds((double[]){1000, 1100}, 2), theirs = of_rounds((double[]){1, 1}, 2);
    ratio_t ratio = ratio_of(&ours, &theirs);
    CHECK(ratio_is_different(&ratio));
}

TEST(what_slows_both_in_a_round_cancels_down_to_the_least_uncertainty)
{
    result_t ours = of_rounds((double[]){11, 22, 33, 11, 44, 22}, 6);
    result_t theirs = of_rounds((double[]){10, 20, 30, 10, 40, 20}, 6);
    ratio_t ratio = ratio_of(&ours, &theirs);
    CHECK(near(ratio.value, 1.1, 1e-9) && near(ratio.uncertainty, 0.011, 1e-9));
}

TEST(a_single_round_gives_no_uncertainty_and_no_verdict)
{
    result_t ours = of_rounds((double[]){50}, 1), theirs = of_rounds((double[]){1, 1, 1}, 3);
    ratio_t ratio = ratio_of(&ours, &theirs);
    CHECK(ratio.value == 50 && isnan(ratio.uncertainty) && !ratio_is_different(&ratio));
}

static double uniform(rng_t *rng)
{
    return (double)rng_between(rng, 0, 1000000) / 1e6;
}

typedef struct {
    subject_t subjects[2];
    trace_t traces[3];
    timing_t timings[2 * 3];
    evaluation_t evaluation;
    schedule_t schedule;
} race_t;

static void start_race(race_t *race, size_t subjects, size_t traces)
{
    *race = (race_t){.traces = {one_request, one_request, one_request}};
    race->evaluation = evaluation_new(&(plan_t){.subjects = {race->subjects, subjects, subjects},
                                                .traces = {race->traces, traces, traces},
                                                .stages = STAGE_TIME});
    race->schedule = (schedule_t){.evaluation = &race->evaluation, .timings = race->timings};
}

static void take_turn(race_t *race, size_t index, double seconds, double cost)
{
    add_round(&race->evaluation.results[index], seconds);
    race->timings[index].spent += race->timings[index].last = cost;
}

/* A machine that drifts, where each process has its luck, and one in ten is badly disturbed. */
static int calls_in_300_races(double slowdown, size_t traces)
{
    rng_t rng = {traces};
    int calls = 0;
    for (int run = 0; run < 300; run++) {
        race_t race;
        start_race(&race, 2, traces);
        double drift = 1;
        for (size_t index; schedule_next(&race.schedule, &index);) {
            drift *= 0.99 + 0.02 * uniform(&rng);
            double luck = 1 + 0.1 * uniform(&rng) + (uniform(&rng) < 0.1 ? uniform(&rng) : 0);
            take_turn(&race, index, drift * luck * (index < traces ? 1 : slowdown), 0.01);
        }
        summarize(&race.evaluation);
        calls += ratio_is_different(&race.evaluation.summaries[1].ratio) ||
                 (slowdown == 1 && ratio_is_different(&race.evaluation.summaries[0].ratio));
        evaluation_free(&race.evaluation);
    }
    return calls;
}

TEST(noise_is_seldom_called_a_difference_and_a_tenth_nearly_always_is)
{
    for (size_t traces = 1; traces <= 3; traces += 2) {
        test_case("%zu traces", traces);
        CHECK(calls_in_300_races(1, traces) <= 9);
        CHECK(calls_in_300_races(1.1, traces) >= 297);
    }
}

TEST(allocators_take_turns_on_each_trace_and_in_both_orders)
{
    static const size_t expected[] = {0, 2, 3, 1, 2, 0, 1, 3};
    race_t race;
    start_race(&race, 2, 2);
    for (size_t turn = 0, index; turn < COUNT_OF(expected); turn++) {
        CHECK(schedule_next(&race.schedule, &index));
        CHECK_EQUAL(index, expected[turn]);
        take_turn(&race, index, 1, 0.01);
    }
    evaluation_free(&race.evaluation);
}

static size_t rounds_of_the_last(size_t subjects, double seconds, double cost, double timeout)
{
    race_t race;
    start_race(&race, subjects, 1);
    race.subjects[0].rules.timeout = race.subjects[1].rules.timeout = timeout;
    for (size_t index; schedule_next(&race.schedule, &index);)
        take_turn(&race, index, index + 1 < subjects ? 1 : seconds, cost);
    size_t rounds = race.evaluation.results[subjects - 1].round_count;
    evaluation_free(&race.evaluation);
    return rounds;
}

TEST(a_slow_allocator_is_repeated_only_in_a_close_race_and_within_the_timeout)
{
    CHECK_EQUAL(rounds_of_the_last(1, 1, 0.01, 0), 2);
    CHECK_EQUAL(rounds_of_the_last(1, 1, 0.1, 0), 1);
    CHECK_EQUAL(rounds_of_the_last(1, 1, 1.0, 0), 1);
    CHECK_EQUAL(rounds_of_the_last(2, 100, 1.0, 0), 1);
    CHECK_EQUAL(rounds_of_the_last(2, 1.1, 1.0, 0), 5);
    CHECK_EQUAL(rounds_of_the_last(2, 1.1, 1.0, 4), 2);
}

/* One allocator under a course, on a trace that makes nearly all of the mean and two that do not.
 */
static void race_alone(const double seconds[3][3], size_t rounds[3])
{
    static const course_t course;
    race_t race;
    start_race(&race, 1, 3);
    race.subjects[0].rules.course = &course;
    for (size_t index; schedule_next(&race.schedule, &index);)
        take_turn(&race, index, seconds[index][race.evaluation.results[index].round_count], 0.1);
    for (size_t t = 0; t < 3; t++)
        rounds[t] = race.evaluation.results[t].round_count;
    evaluation_free(&race.evaluation);
}

TEST(alone_a_trace_gets_a_third_round_only_if_that_could_move_the_mean)
{
    size_t rounds[3];
    race_alone((const double[3][3]){{100, 102, 100}, {1, 1.2, 1}, {1, 3, 1}}, rounds);
    CHECK(rounds[0] == 3 && rounds[1] == 2 && rounds[2] == 3);
    race_alone((const double[3][3]){{100.2, 100, 100}, {1, 1, 1}, {1.2, 1, 1}}, rounds);
    CHECK(rounds[0] == 2 && rounds[1] == 2 && rounds[2] == 2);
}

TEST(a_wide_interval_is_too_noisy_to_tell_and_a_narrow_one_is_no_difference)
{
    result_t slow = of_rounds((double[]){10, 16}, 2), quick = of_rounds((double[]){1, 1}, 2);
    ratio_t ratio = ratio_of(&slow, &quick);
    CHECK(ratio.value == 13 && !ratio_is_different(&ratio) && ratio_is_too_noisy(&ratio));
    result_t same = of_rounds((double[]){1.01, 0.99, 1.02, 1, 1.01}, 5);
    quick = of_rounds((double[]){1, 1, 1, 1, 1}, 5);
    ratio = ratio_of(&same, &quick);
    CHECK(!ratio_is_different(&ratio) && !ratio_is_too_noisy(&ratio));
}

TEST(a_slow_allocator_whose_rounds_disagree_gets_more_until_the_verdict_is_clear)
{
    race_t race;
    start_race(&race, 2, 1);
    const result_t *slow = &race.evaluation.results[1];
    for (size_t index; schedule_next(&race.schedule, &index);)
        take_turn(&race, index, index == 0 ? 1 : 10 + 6 * (double)(slow->round_count % 2), 0.6);
    summarize(&race.evaluation);
    CHECK(slow->round_count > 2 && ratio_is_different(&slow->ratio));
    evaluation_free(&race.evaluation);
}
