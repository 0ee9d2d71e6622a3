/* mdriver report: the comparison, the charts and a heap explorer, in one HTML file. */
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/output/html/comparison.h"

#include <unistd.h>

static int evaluate_and_write(inputs_t *inputs, text_t *error)
{
    inputs_add_variants(inputs);
    explorer_t explorer;
    plan_t plan =
        inputs_plan(inputs, STAGE_SCORE | STAGE_BREAKDOWN | (options.check_only ? 0 : STAGE_TIME));
    plan.observer.checked = explorer_observe;
    plan.observer.context = &explorer;
    evaluation_t evaluation = evaluation_new(&plan);
    for (size_t s = 0; s < evaluation.subject_count; s++)
        if (evaluation.subjects[s].source) /* only a submission gets advice */
            evaluation.summaries[s].stages |= STAGE_KEEP;
    chart_data_t data = chart_data_new(&evaluation, evaluation.subject_count);
    explorer = explorer_new(&data);
    int status = output_evaluate(&evaluation, error) ? EXIT_ALL_OK : EXIT_BAD_INPUT;
    if (status == EXIT_ALL_OK) {
        if (!evaluation_all_ok(&evaluation)) {
            command_note("an allocator failed; the report says how");
            status = EXIT_ALLOCATOR_FAILED;
        }
        text_t out = {0};
        bool written =
            comparison_write(&(report_t){.evaluation = &evaluation}, &explorer, &out, error);
        status = written ? output_deliver(&out, status, error) : EXIT_BAD_INPUT;
        text_free(&out);
    }
    explorer_free(&explorer);
    chart_data_free(&data);
    evaluation_free(&evaluation);
    return status;
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = EXIT_BAD_INPUT;
    if (!options.output && isatty(STDOUT_FILENO))
        text_add(error, "name a file for the report, as in -o report.html");
    else if (inputs_load(&inputs, arguments, error))
        status = evaluate_and_write(&inputs, error);
    inputs_free(&inputs);
    return status;
}

static const command_t command_report = {
    .name = "report",
    .summary = "write one HTML file with tables, charts and a heap explorer",
    .usage = "[options] -o FILE [TRACE...]",
    .examples = EXAMPLES({"-o report.html", "compare the built-in designs"},
                         {"-m mm.c,tlsf -o report.html", "set your allocator beside one of them"}),
    .common = OPTIONS(&option_output, &option_allocator, &option_file, &option_folder),
    .options =
        OPTIONS(&option_output, &option_file, &option_folder, OPTIONS_FOR_ALLOCATORS, &option_libc,
                &option_check_only, &option_thorough, &option_timeout, &option_jobs),
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_report)
