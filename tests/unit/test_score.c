/* Each course's formula, against figures worked out on paper. */
#include "harness/evaluate/summary.h"
#include "harness/subject/course.h"
#include "tests/unit/test.h"

typedef struct {
    double payload, heap, requests, kops, reference_kops;
} figures_t;

static score_t weighted_score(const char *course, const figures_t figures[2], bool fail_second,
                              weight_t second_weight)
{
    text_t error = {0};
    subject_t subject = {.rules.rubric = course_find(course, &error)->rubric};
    trace_t traces[2];
    result_t reference[2];
    evaluation_t evaluation = evaluation_new(
        &(plan_t){.subjects = {&subject, 1, 1}, .traces = {traces, 2, 2}, .stages = STAGE_SCORE});
    for (size_t t = 0; t < 2; t++) {
        traces[t] = (trace_t){.weight = t == 0 ? WEIGHT_BOTH : second_weight,
                              .peak_payload = (uint64_t)figures[t].payload,
                              .requests.count = (size_t)figures[t].requests};
        reference[t] =
            (result_t){.trace = &traces[t], .ops_per_sec = 1e3 * figures[t].reference_kops};
        evaluation.results[t].heap_size = figures[t].heap;
        evaluation.results[t].utilization = figures[t].payload / figures[t].heap;
        evaluation.results[t].ops_per_sec = 1e3 * figures[t].kops;
    }
    if (fail_second)
        result_fail(&evaluation.results[1], (failure_t){.kind = FAULT_SIGNAL});
    evaluation.summaries->reference = reference;
    summarize(&evaluation);
    score_t score = evaluation.summaries->listed;
    evaluation_free(&evaluation);
    return score;
}

static score_t score_of(const char *course, const figures_t figures[2], bool fail_second)
{
    return weighted_score(course, figures, fail_second, WEIGHT_BOTH);
}

/* By itself the first trace earns 30 + 20, and the second 60 + 40. */
TEST(scored_trace_by_trace_a_measure_has_points_only_where_it_carries_weight)
{
    static const figures_t figures[] = {{5e5, 1e6, 1, 250, 500}, {1e6, 1e6, 1, 500, 500}};
    score_t score = weighted_score("nyu", figures, false, WEIGHT_THROUGHPUT);
    CHECK(score.utilization_points == 30 && score.speed_points == 30 && score.total == 60);
    score = weighted_score("nyu", figures, false, WEIGHT_UTILIZATION);
    CHECK(score.utilization_points == 45 && score.speed_points == 20 && score.total == 65);
    CHECK(weighted_score("nyu", figures, false, WEIGHT_NONE).total == 50);
    CHECK(weighted_score("nyu", figures, true, WEIGHT_NONE).total == 25);
}

TEST(each_course_scores_by_its_formula)
{
    /* U is 0.6 and 0.8. The total throughput is 400 Kops, and the harmonic mean 300. */
    static const figures_t slow[] = {{6e5, 1e6, 1000, 200, 500}, {8e5, 1e6, 3000, 600, 500}};
    static const figures_t outrun[] = {{6e5, 1e6, 1000, 200, 1000}, {8e5, 1e6, 3000, 600, 1000}};
    static const figures_t crawling[] = {{6e5, 1e6, 1, 4, 1000}, {8e5, 1e6, 1, 4, 1000}};
    static const figures_t fast[] = {{6e5, 1e6, 1000, 8500, 1e6}, {8e5, 1e6, 3000, 8500, 1e6}};
    static const figures_t wasteful[] = {{3e5, 1e6, 1, 9, 9}, {4e5, 1e6, 1, 9, 9}};
    static const figures_t tiny[] = {{10, 40960, 1, 16000, 1e6}, {10, 163840, 1, 16000, 1e6}};
    static const struct {
        const char *course;
        const figures_t *figures;
        bool fail_second;
        double total;
    } cases[] = {
        {"csapp", slow, false, 42 + 40 * 400.0 / 600},
        {"csapp", fast, false, 82},
        {"csapp", fast, true, 0},
        {"cmu14", fast, false, 61 * 0.1 / 0.32 + 39 * 0.5},
        {"cmu", outrun, false, 60 * 0.15 / 0.19 + 40 * (300 / (0.5 * 1000) - 0.5) / 0.4},
        {"psu", outrun, false, 60 * 0.2 / 0.24 + 40 * (400 / (0.45 * 1000) - 0.3) / 0.6},
        {"psu", crawling, false, 0},
        {"psu", wasteful, false, 0},
        {"nyu", slow, false, (52 + 88) / 2.0},
        {"nyu", slow, true, 52 / 2.0},
        {"mit", tiny, false, 35.35533906}, /* 100 sqrt(0.5 x 0.25) */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        score_t score = score_of(cases[i].course, cases[i].figures, cases[i].fail_second);
        test_case("%zu, %s: %f", i, cases[i].course, score.total);
        CHECK(fabs(score.total - cases[i].total) < 1e-6);
    }
}

TEST(cs107_truncates_and_averages_over_what_passes)
{
    static const figures_t figures[] = {{579, 1000, 1, 1, 1}, {589, 1000, 1, 1, 1}};
    CHECK(score_of("cs107", figures, false).utilization == 0.57);
    CHECK(score_of("cs107", figures, true).utilization == 0.57);
    CHECK(isnan(score_of("cs107", figures, false).total));
}
