/* The targets for pictures of a long trace: an SVG under 2 MB, a report under 10 MB, and drawing
 * that adds no more time than the checked replay took. Times are of the processor, children
 * included, the best of three; reading the trace is in neither.
 * usage: bench LABEL ALLOCATORS <TRACE */
#include "harness/cli/inputs.h"
#include "harness/html/comparison.h"
#include "harness/plot/svg.h"
#include "harness/replay/evaluate.h"

#include <stdlib.h>
#include <sys/resource.h>

#define ROUNDS 3

typedef struct {
    const char *name;
    chart_maker_t *make; /* NULL for the report */
    double most_bytes;
} job_kind_t;

static const job_kind_t kinds[] = {{"utilization", chart_utilization, 2e6},
                                   {"heapmap", chart_heapmap, 2e6},
                                   {"breakdown", chart_breakdown, 2e6},
                                   {"report", NULL, 10e6}};

static double processor_seconds(void)
{
    struct rusage children;
    getrusage(RUSAGE_CHILDREN, &children);
    return clock_seconds(CLOCK_PROCESS_CPUTIME_ID) +
           (double)(children.ru_utime.tv_sec + children.ru_stime.tv_sec) +
           (double)(children.ru_utime.tv_usec + children.ru_stime.tv_usec) * 1e-6;
}

/* With no kind, just the checked replay. Returns the seconds, and the picture's size in *bytes. */
static double measure(const inputs_t *inputs, const job_kind_t *kind, size_t *bytes)
{
    double start = processor_seconds();
    replay_settings_t settings = {.check_only = true};
    evaluation_t evaluation = evaluation_new(&inputs->subjects, &inputs->traces);
    gallery_t gallery = gallery_new(&evaluation, evaluation.subject_count);
    explorer_t explorer = explorer_new(&gallery);
    observer_t observer = {0};
    if (kind && !kind->make)
        observer = (observer_t){.checked = explorer_observe, .context = &explorer};
    else if (kind && kind->make != chart_breakdown)
        observer = (observer_t){.checked = gallery_observe, .context = &gallery};
    settings.breakdown = kind && (!kind->make || kind->make == chart_breakdown);

    text_t out = {0}, error = {0};
    chart_t chart = {0};
    if (!evaluate(&evaluation, &settings, &observer, &error) || !evaluation_all_ok(&evaluation) ||
        (kind && kind->make && !kind->make(&gallery, 0, &chart, &error))) {
        command_note("the replay failed. %s", text_string(&error));
        exit(EXIT_BAD_INPUT);
    }
    if (kind && kind->make)
        svg_write(&chart, &out);
    else if (kind)
        comparison_write(&(report_t){.evaluation = &evaluation, .settings = &settings}, &explorer,
                         &out);
    *bytes = out.length;
    text_free(&out);
    chart_free(&chart);
    explorer_free(&explorer);
    gallery_free(&gallery);
    evaluation_free(&evaluation);
    return processor_seconds() - start;
}

static double best_of(const inputs_t *inputs, const job_kind_t *kind, size_t *bytes)
{
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++)
        best = fmin(best, measure(inputs, kind, bytes));
    return best;
}

int main(int count, char **words)
{
    text_t error = {0};
    inputs_t inputs = {0};
    strings_t standard_input = {(char *[]){(char[]){"-"}}, 1, 1};
    if (count == 3)
        strings_add(&options.allocator_lists, words[2]);
    if (count != 3 || !inputs_load(&inputs, &standard_input, &error)) {
        command_note("%s", count == 3 ? text_string(&error) : "usage: bench LABEL ALLOCATORS");
        return EXIT_BAD_INPUT;
    }
    size_t bytes;
    double replay = best_of(&inputs, NULL, &bytes);
    printf("%s, %zu requests, %s: the checked replay takes %.2f s\n", words[1],
           inputs.traces.items[0].requests.count, words[2], replay);
    bool met = true;
    for (const job_kind_t *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        double added = best_of(&inputs, kind, &bytes) / replay - 1;
        printf("  %-12s adds %5.2f of that (at most 1); %5.2f MB (under %g)\n", kind->name, added,
               (double)bytes / 1e6, kind->most_bytes / 1e6);
        met = met && added <= 1 && (double)bytes < kind->most_bytes;
    }
    inputs_free(&inputs);
    return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
