/* How often a comparison is wrong. In 20 runs, the same allocator given twice may be called
 * different at most once, and one that is 10% slower must be called so at least 18 times.
 * usage: compare ALLOCATOR TRACE...
 * The slowed allocator is the real one, with the real one's noise: after the last request of each
 * pass it spins for a tenth of the time that the pass took. Its rival spins for no time. */
#include "harness/evaluate/evaluate.h"
#include "harness/subject/builtin.h"
#include "harness/subject/load.h"
#include "harness/trace/convert/source.h"

#include <stdlib.h>

enum { RUNS = 20, MOST_FALSE_CALLS = 1, LEAST_TRUE_CALLS = 18 };

static const allocator_t *real;
static uint64_t calls_in_a_pass, calls_left;
static double start, slowdown;

static void count_call(void)
{
    if (--calls_left > 0)
        return;
    double now = clock_seconds(CLOCK_THREAD_CPUTIME_ID), end = now + slowdown * (now - start);
    while (clock_seconds(CLOCK_THREAD_CPUTIME_ID) < end)
        ;
}

static bool begin(const allocator_config_t *config, double fraction)
{
    slowdown = fraction;
    calls_left = calls_in_a_pass;
    start = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    return real->init(config);
}

static bool rival_init(const allocator_config_t *config)
{
    return begin(config, 0);
}

static bool slowed_init(const allocator_config_t *config)
{
    return begin(config, 0.1);
}

static void *counted_malloc(size_t size)
{
    count_call();
    return real->malloc(size);
}

static void counted_free(void *payload)
{
    count_call();
    real->free(payload);
}

static void *counted_realloc(void *payload, size_t size)
{
    count_call();
    return real->realloc(payload, size);
}

static _Noreturn void give_up(const text_t *error)
{
    fprintf(stderr, "compare: %s\n", error->length ? text_string(error) : "the allocator failed");
    exit(EXIT_BAD_INPUT);
}

/* In how many runs the second is called slower, or if `either`, one of the two. */
static int count_calls(const char *label, const subjects_t *pair, trace_t *trace, bool either)
{
    int calls = 0;
    double ratios = 0, uncertainties = 0;
    for (int run = 0; run < RUNS; run++) {
        evaluation_t evaluation = evaluation_new(&(plan_t){
            .subjects = *pair, .traces = {trace, 1, 1}, .stages = STAGES_VERDICT | STAGE_TIME});
        text_t error = {0};
        if (!evaluate(&evaluation, &error) || !evaluation_all_ok(&evaluation))
            give_up(&error);
        const ratio_t *first = &evaluation.summaries[0].ratio,
                      *second = &evaluation.summaries[1].ratio;
        calls += ratio_is_different(second) || (either && ratio_is_different(first));
        ratios += second->value / first->value;
        uncertainties += fmax(first->uncertainty, second->uncertainty);
        evaluation_free(&evaluation);
    }
    printf("  %-11s called in %2d of %d runs; on average %.3f +/- %.3f\n", label, calls, RUNS,
           ratios / RUNS, uncertainties / RUNS);
    return calls;
}

static bool meets_targets(subjects_t *pair, const char *path)
{
    static const allocator_t rival = {.init = rival_init,
                                      .malloc = counted_malloc,
                                      .free = counted_free,
                                      .realloc = counted_realloc};
    static const allocator_t slowed = {.init = slowed_init,
                                       .malloc = counted_malloc,
                                       .free = counted_free,
                                       .realloc = counted_realloc};
    trace_t trace;
    text_t error = {0};
    if (!source_load(&trace, path, 0, &error))
        give_up(&error);
    calls_in_a_pass = 0;
    for (size_t i = 0; i < trace.requests.count; i++)
        calls_in_a_pass += trace.requests.items[i].kind < REQUEST_WRITE;

    printf("comparing %s with itself on %s\n", pair->items[0].name, path);
    pair->items[0].allocator = pair->items[1].allocator = real;
    int false_calls = count_calls("the same:", pair, &trace, true);
    pair->items[0].allocator = &rival;
    pair->items[1].allocator = &slowed;
    int true_calls = count_calls("10% slower:", pair, &trace, false);
    trace_free(&trace);
    return false_calls <= MOST_FALSE_CALLS && true_calls >= LEAST_TRUE_CALLS;
}

int main(int argc, char **argv)
{
    real = argc > 2 ? builtin_find(argv[1]) : NULL;
    if (!real || real->foreign_heap || real->collected) {
        fprintf(stderr, "usage: %s BUILT-IN TRACE...\n", argv[0]);
        return EXIT_BAD_INPUT;
    }
    subjects_t pair = {0};
    text_t error = {0};
    if (!load_subjects(&pair, &(strings_t){(char *[]){argv[1], argv[1]}, 2, 2}, &(overrides_t){0},
                       &error))
        give_up(&error);
    bool met = true;
    for (int i = 2; i < argc; i++)
        met &= meets_targets(&pair, argv[i]);
    printf("the targets are at most %d, and at least %d\n", MOST_FALSE_CALLS, LEAST_TRUE_CALLS);
    subjects_free(&pair);
    return !met;
}
