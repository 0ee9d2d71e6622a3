#include "harness/evaluate/result.h"
#include "tests/unit/test.h"

static bool near(double found, double expected)
{
    return fabs(found - expected) < 1e-9;
}

/* Trace t has utilization (t + 1) / 10, and 10 (t + 1) requests a second. */
static summary_t summarize(const weight_t weights[4], bool fail_first)
{
    subject_t subject = {0};
    trace_t traces[4] = {{0}};
    evaluation_t evaluation =
        evaluation_new(&(subjects_t){&subject, 1, 1}, &(traces_t){traces, 4, 4});
    for (size_t t = 0; t < 4; t++) {
        traces[t].weight = weights[t];
        evaluation.results[t].utilization = (double)(t + 1) / 10;
        evaluation.results[t].ops_per_sec = (double)(t + 1) * 10;
    }
    if (fail_first)
        result_fail(evaluation.results, STATUS_CRASH, "signal", 1, NULL);
    evaluation_summarize(&evaluation);
    summary_t summary = evaluation.summaries[0];
    evaluation_free(&evaluation);
    return summary;
}

static const weight_t one_of_each[] = {WEIGHT_NONE, WEIGHT_BOTH, WEIGHT_UTILIZATION,
                                       WEIGHT_THROUGHPUT};

TEST(the_summary_honours_weights)
{
    summary_t summary = summarize(one_of_each, false);
    CHECK(summary.valid && near(summary.utilization, 0.25));
    CHECK(near(summary.ops_per_sec, 2 / (1.0 / 20 + 1.0 / 40)));
}

TEST(without_weights_the_summary_covers_every_trace)
{
    summary_t summary = summarize((weight_t[4]){WEIGHT_NONE}, false);
    CHECK(near(summary.utilization, 0.25) && near(summary.ops_per_sec, 19.2));
}

TEST(a_failure_on_a_weightless_trace_still_voids_the_summary)
{
    summary_t summary = summarize(one_of_each, true);
    CHECK(!summary.valid && summary.passed == 3);
    CHECK(isnan(summary.utilization) && isnan(summary.ops_per_sec));
}
