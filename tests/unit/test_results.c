#include "harness/evaluate/summary.h"
#include "tests/unit/test.h"

static bool near(double found, double expected)
{
    return fabs(found - expected) < 1e-9;
}

/* Trace t has utilization (t + 1) / 10, and 10 (t + 1) requests a second. */
static summary_t summary_of(const weight_t weights[4], bool fail_first)
{
    subject_t subject = {0};
    trace_t traces[4] = {{0}};
    evaluation_t evaluation =
        evaluation_new(&(plan_t){.subjects = {&subject, 1, 1}, .traces = {traces, 4, 4}});
    for (size_t t = 0; t < 4; t++) {
        traces[t].weight = weights[t];
        traces[t].peak_payload = t + 1;
        evaluation.results[t].heap_size = 10;
        evaluation.results[t].utilization = (double)(t + 1) / 10;
        evaluation.results[t].ops_per_sec = (double)(t + 1) * 10;
    }
    if (fail_first)
        result_fail(evaluation.results, (failure_t){.kind = FAULT_SIGNAL});
    summarize(&evaluation);
    summary_t summary = evaluation.summaries[0];
    evaluation_free(&evaluation);
    return summary;
}

static const weight_t one_of_each[] = {WEIGHT_NONE, WEIGHT_BOTH, WEIGHT_UTILIZATION,
                                       WEIGHT_THROUGHPUT};

TEST(the_summary_honours_weights)
{
    summary_t summary = summary_of(one_of_each, false);
    CHECK(summary.valid && near(summary.utilization, 0.25));
    CHECK(near(summary.ops_per_sec, 2 / (1.0 / 20 + 1.0 / 40)));
}

TEST(without_weights_the_summary_covers_every_trace)
{
    summary_t summary = summary_of((weight_t[4]){WEIGHT_NONE}, false);
    CHECK(near(summary.utilization, 0.25) && near(summary.ops_per_sec, 19.2));
}

TEST(a_failure_on_a_weightless_trace_still_voids_the_summary)
{
    summary_t summary = summary_of(one_of_each, true);
    CHECK(!summary.valid && summary.passed == 3);
    CHECK(isnan(summary.utilization) && isnan(summary.ops_per_sec));
}
