/* The targets for pictures of a long trace: an SVG under 2 MB, a report under 10 MB, and drawing
 * that adds no more time than the checked replay took. Both times come from one run, and are of the
 * processor, children included; reading the trace is in neither.
 * usage: bench LABEL ALLOCATORS <TRACE */
#include "harness/cli/inputs.h"
#include "harness/evaluate/breakdown.h"
#include "harness/evaluate/evaluate.h"
#include "harness/output/chart/svg.h"
#include "harness/output/html/comparison.h"

#include <stdlib.h>
#include <sys/resource.h>

typedef struct {
    const char *name;
    chart_maker_t *make; /* NULL for the report */
    bool breakdown;
    double most_bytes;
} kind_t;

static const kind_t kinds[] = {{"utilization", chart_utilization, false, 2e6},
                               {"heapmap", chart_heapmap, false, 2e6},
                               {"breakdown", chart_breakdown, true, 2e6},
                               {"report", NULL, true, 10e6}};

typedef struct {
    const kind_t *kind;
    explorer_t *explorer;
    double drawing, repeated; /* seconds */
} trial_t;

static double processor_seconds(void)
{
    struct rusage children;
    getrusage(RUSAGE_CHILDREN, &children);
    return clock_seconds(CLOCK_PROCESS_CPUTIME_ID) +
           (double)(children.ru_utime.tv_sec + children.ru_stime.tv_sec) +
           (double)(children.ru_utime.tv_usec + children.ru_stime.tv_usec) * 1e-6;
}

static void observe(const result_t *result, const replay_t *replay, void *context)
{
    trial_t *trial = context;
    double start = processor_seconds();
    if (result->has_breakdown) {
        /* evaluate has just done this for the picture's sake; doing it again shows what it cost. */
        breakdown_at_peak(replay);
        trial->repeated += processor_seconds() - start;
    }
    if (!trial->kind->make)
        explorer_observe(result, replay, trial->explorer);
    else if (!trial->kind->breakdown)
        chart_data_observe(result, replay, trial->explorer->data);
    trial->drawing += processor_seconds() - start;
}

static bool write_picture(const trial_t *trial, const report_t *report, text_t *out, text_t *error)
{
    chart_t chart;
    if (!trial->kind->make) {
        comparison_write(report, trial->explorer, out, &(text_t){0});
        return true;
    }
    if (!trial->kind->make(trial->explorer->data, 0, &chart, error))
        return false;
    svg_write(&chart, out);
    chart_free(&chart);
    return true;
}

static bool meets_targets(const inputs_t *inputs, const kind_t *kind, text_t *error)
{
    plan_t plan = inputs_plan(inputs, kind->breakdown ? STAGE_BREAKDOWN : 0);
    plan.jobs = 1;
    evaluation_t evaluation = evaluation_new(&plan);
    chart_data_t data = chart_data_new(&evaluation, evaluation.subject_count);
    explorer_t explorer = explorer_new(&data);
    trial_t trial = {kind, .explorer = &explorer};
    report_t report = {.evaluation = &evaluation};
    evaluation.plan.observer = (observer_t){.checked = observe, .context = &trial};
    text_t out = {0};

    double start = processor_seconds();
    bool met = evaluate(&evaluation, error) &&
               (evaluation_all_ok(&evaluation) || FAIL(error, "an allocator failed"));
    double evaluated = processor_seconds();
    met = met && write_picture(&trial, &report, &out, error);
    double replay = evaluated - start - trial.drawing - trial.repeated;
    double drawing = trial.drawing + processor_seconds() - evaluated;
    printf("  %-12s replay %.2f s, drawing %.2f s: ratio %.2f (at most 1); %.2f MB (under %g)\n",
           kind->name, replay, drawing, drawing / replay, (double)out.length / 1e6,
           kind->most_bytes / 1e6);
    met = met && ((drawing <= replay && (double)out.length < kind->most_bytes) ||
                  FAIL(error, "%s misses a target", kind->name));
    text_free(&out);
    explorer_free(&explorer);
    chart_data_free(&data);
    evaluation_free(&evaluation);
    return met;
}

int main(int count, char **words)
{
    text_t error = {0};
    inputs_t inputs = {0};
    strings_t standard_input = {(char *[]){(char[]){"-"}}, 1, 1};
    bool met = count == 3 || FAIL(&error, "usage: bench LABEL ALLOCATORS <TRACE");
    if (met)
        strings_add(&options.allocator_lists, words[2]);
    met = met && inputs_load(&inputs, &standard_input, &error);
    if (met)
        printf("pictures of %s, %zu requests, on %s:\n", words[1],
               inputs.traces.items[0].requests.count, words[2]);
    for (size_t i = 0; met && i < COUNT_OF(kinds); i++)
        met = meets_targets(&inputs, &kinds[i], &error);
    if (!met)
        command_note("%s", text_string(&error));
    inputs_free(&inputs);
    text_free(&error);
    return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
