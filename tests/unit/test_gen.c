#include "harness/trace/gen/gen.h"
#include "harness/trace/stats.h"
#include "tests/unit/traces.h"

TEST(every_pattern_has_the_length_asked_and_reads_back_clean)
{
    static const recipe_t recipes[] = {{1, 1, 1},    {2, 1000, 2},   {3, 1, 3},
                                       {777, 20, 4}, {5000, 300, 5}, {400, 1000000000, 6}};
    for (const gen_pattern_t *pattern = gen_patterns; pattern->name; pattern++) {
        for (size_t i = 0; i < COUNT_OF(recipes); i++) {
            test_case("%s, recipe %zu", pattern->name, i);
            char *text = trace_to_text(gen_trace(pattern, &recipes[i]));
            trace_t trace = trace_from(text);
            CHECK_EQUAL(trace.requests.count, recipes[i].ops);
            CHECK_EQUAL(trace.warnings.count, 0);
            CHECK(stats_compute(&trace, 8).never_freed <= recipes[i].ops % 2);
            char *again = trace_to_text(trace);
            CHECK_TEXT(again, text);
            free(again);
            free(text);
        }
    }
}

TEST(the_seed_decides_the_trace)
{
    for (const gen_pattern_t *pattern = gen_patterns; pattern->name; pattern++) {
        test_case("%s", pattern->name);
        char *texts[3];
        for (uint64_t i = 0; i < 3; i++)
            texts[i] = trace_to_text(gen_trace(pattern, &(recipe_t){500, 50, i / 2}));
        CHECK(strcmp(texts[0], texts[1]) == 0 && strcmp(texts[1], texts[2]) != 0);
        for (size_t i = 0; i < 3; i++)
            free(texts[i]);
    }
}

TEST(random_sizes_and_lifetimes_are_heavy_tailed)
{
    trace_t trace = gen_trace(gen_find("random"), &(recipe_t){100000, 1000, 1});
    stats_t stats = stats_compute(&trace, 16);
    CHECK(stats.sizes.p99 > 100 * stats.sizes.median);
    CHECK(stats.lifetimes.p99 > 100 * stats.lifetimes.median);
    trace_free(&trace);
}
