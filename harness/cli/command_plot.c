/* mdriver plot: one chart, as SVG, as a gnuplot script, or through gnuplot as PNG or PDF. */
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/output/chart/chart_data.h"
#include "harness/output/chart/gnuplot.h"
#include "harness/output/chart/svg.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* The shipped trace that is drawn when the whole suite would make too many panels. */
#define SHOWCASE "mixed.rep"

typedef struct {
    const char *name;
    chart_maker_t *make;
    bool has_panels; /* one for each replay, drawn from its sampled */
    unsigned stages;
} kind_t;

static const kind_t kinds[] = {
    {"utilization", chart_utilization, true, STAGE_BREAKDOWN},
    {"heapmap", chart_heapmap, true, 0},
    {"tradeoff", chart_tradeoff, false, STAGE_TIME},
    {"breakdown", chart_breakdown, false, STAGE_BREAKDOWN},
};

typedef enum { PICTURE_SVG, PICTURE_SCRIPT, PICTURE_PNG, PICTURE_PDF } picture_t;

static unsigned chosen_kind = 1;
static const kind_t *kind;
static bool one_scale;

static const char *kind_at(size_t index)
{
    return index < COUNT_OF(kinds) ? kinds[index].name : NULL;
}

static bool choose_picture(picture_t *picture, text_t *error)
{
    static const char *const endings[] = {".svg", ".gp", ".png", ".pdf"};
    *picture = PICTURE_SVG;
    if (!options.output && isatty(STDOUT_FILENO))
        return FAIL(error, "name a file for the picture, as in -o %s.svg", kind->name);
    const char *ending = options.output ? strrchr(paths_base_name(options.output), '.') : NULL;
    if (!ending)
        return true;
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (strcasecmp(ending, endings[i]) == 0) {
            text_t nothing = {0};
            *picture = (picture_t)i;
            bool ready = *picture < PICTURE_PNG || gnuplot_run(&(text_t){0}, &nothing, error);
            text_free(&nothing);
            return ready;
        }
    }
    return FAIL(error, "-o %s: the name must end in .svg, .png, .pdf or .gp", options.output);
}

/* Narrows `traces`, which is a view of the inputs, to what one picture can hold. */
static bool choose_traces(const subjects_t *subjects, traces_t *traces, bool named, text_t *error)
{
    size_t heaps = 0;
    for (size_t s = 0; s < subjects->count; s++)
        heaps += !subject_is_foreign(&subjects->items[s]);
    if (!kind->has_panels || heaps * traces->count <= CHART_MOST_PANELS)
        return true;
    if (named || heaps > CHART_MOST_PANELS)
        return FAIL(error,
                    "%zu allocator%s on %zu trace%s would be %zu panels, and a picture holds %d\n"
                    "Choose fewer with -m and -f, or see them all with mdriver report.",
                    heaps, plural(heaps), traces->count, plural(traces->count),
                    heaps * traces->count, CHART_MOST_PANELS);
    size_t chosen = traces->count - 1;
    while (chosen > 0 && strcmp(paths_base_name(traces->items[chosen].name), SHOWCASE) != 0)
        chosen--;
    *traces = (traces_t){traces->items + chosen, 1, 1};
    command_note("drawing %s; -f chooses another trace", traces->items->name);
    return true;
}

static bool render(const chart_t *chart, picture_t picture, text_t *out, text_t *error)
{
    if (picture == PICTURE_SVG) {
        svg_write(chart, out);
        return true;
    }
    if (picture == PICTURE_SCRIPT) {
        const char *name = paths_base_name(options.output);
        char *output = text_format("%.*s.pdf", (int)(strrchr(name, '.') - name), name);
        gnuplot_write(chart, TERMINAL_PDF, output, out);
        free(output);
        return true;
    }
    text_t script = {0};
    gnuplot_write(chart, picture == PICTURE_PNG ? TERMINAL_PNG : TERMINAL_PDF, NULL, &script);
    bool drawn = gnuplot_run(&script, out, error);
    text_free(&script);
    return drawn;
}

static void tell_failures(const report_t *report)
{
    text_t text = {0};
    report_failures(report, &(page_t){.out = &text});
    fputs(text_string(&text), stderr);
    text_free(&text);
}

static int draw(const chart_data_t *data, picture_t picture, text_t *error)
{
    const evaluation_t *evaluation = data->evaluation;
    int status = evaluation_all_ok(evaluation) ? EXIT_ALL_OK : EXIT_ALLOCATOR_FAILED;
    chart_t chart;
    if (!kind->make(data, evaluation->trace_count > 1 ? CHART_ALL_TRACES : 0, &chart, error))
        return status == EXIT_ALL_OK ? EXIT_BAD_INPUT : status;
    text_t out = {0};
    status =
        render(&chart, picture, &out, error) ? output_deliver(&out, status, error) : EXIT_BAD_INPUT;
    text_free(&out);
    chart_free(&chart);
    return status;
}

static int evaluate_and_draw(const inputs_t *inputs, picture_t picture, text_t *error)
{
    plan_t plan = inputs_plan(inputs, kind->stages);
    evaluation_t evaluation = evaluation_new(&plan);
    chart_data_t data =
        chart_data_new(&evaluation, evaluation.subject_count * evaluation.trace_count);
    if (kind->make != chart_heapmap)
        data.detail.most_bins = data.detail.most_blocks = 0;
    data.one_scale = one_scale;
    evaluation.plan.observer.checked = kind->has_panels ? chart_data_observe : NULL;
    evaluation.plan.observer.context = &data;
    bool evaluated = output_evaluate(&evaluation, error);
    if (evaluated)
        tell_failures(&(report_t){.evaluation = &evaluation,
                                  .verbosity = (unsigned)min_u64(options.verbosity, 2)});
    int status = evaluated ? draw(&data, picture, error) : EXIT_BAD_INPUT;
    chart_data_free(&data);
    evaluation_free(&evaluation);
    return status;
}

static int run(const strings_t *arguments, text_t *error)
{
    kind = &kinds[chosen_kind - 1];
    if (kind->make == chart_tradeoff && options.check_only) {
        text_add(error, "--kind tradeoff shows throughput, which --check-only does not measure");
        return EXIT_BAD_INPUT;
    }
    inputs_t inputs = {0};
    picture_t picture;
    int status = EXIT_BAD_INPUT;
    if (choose_picture(&picture, error) && inputs_load(&inputs, arguments, error)) {
        inputs_t chosen = inputs;
        bool named = options.trace_sources.count + arguments->count > 0;
        if (choose_traces(&inputs.subjects, &chosen.traces, named, error))
            status = evaluate_and_draw(&chosen, picture, error);
    }
    inputs_free(&inputs);
    return status;
}

static void more_help(text_t *out)
{
    text_add(out, "Kinds:\n"
                  "  utilization  the heap's size, the payload and the perfect fit, over time\n"
                  "  heapmap      address against time, with a rectangle for each block\n"
                  "  tradeoff     throughput against utilization\n"
                  "  breakdown    payload, padding, tags and free space at the peak\n\n"
                  "The name given to -o ends in .svg; in .png or .pdf, which need gnuplot; or in\n"
                  ".gp, for a gnuplot script that holds its data.\n");
}

static const option_t option_kind = {
    .name = "kind",
    .value = "KIND",
    .set = option_set_choice,
    .target = &chosen_kind,
    .choices = kind_at,
    .help = "what to draw; by default, utilization",
};
static const option_t option_one_scale = {
    .name = "one-scale",
    .set = option_set_flag,
    .target = &one_scale,
    .help = "keep even a heap that dwarfs the others on their scale",
};

static const command_t command_plot = {
    .name = "plot",
    .summary = "draw a chart of the heap, or of speed against space",
    .usage = "[options] [--kind KIND] -o FILE [TRACE...]",
    .examples = EXAMPLES({"-m implicit-first,tlsf --kind heapmap -o heaps.svg",
                          "draw where two designs put their blocks"},
                         {"--kind tradeoff -o tradeoff.svg", "draw speed against space"}),
    .common = OPTIONS(&option_kind, &option_output, &option_allocator, &option_file),
    .options = OPTIONS(&option_kind, &option_output, &option_one_scale, &option_file,
                       &option_folder, OPTIONS_FOR_ALLOCATORS, &option_libc, &option_check_only,
                       &option_thorough, &option_timeout, &option_jobs, &option_very_verbose),
    .takes_arguments = true,
    .more_help = more_help,
    .run = run,
};
COMMAND_REGISTER(command_plot)
