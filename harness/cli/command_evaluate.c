/* mdriver [options]: the main job. */
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"

static void write_report(const report_t *report, text_t *out)
{
    if (output_is_data()) {
        value_t *rows, *document = report_document(report, &rows);
        output_data(document, rows, out);
    } else {
        page_t page = output_page(out);
        report_tables(report, &page);
        report_failures(report, &page);
    }
}

static int evaluate_and_report(const inputs_t *inputs, text_t *error)
{
    replay_settings_t settings = options_replay_settings();
    settings.breakdown = output_is_data() || options.verbosity >= 2;
    evaluation_t evaluation = evaluation_new(&inputs->subjects, &inputs->traces);
    bool evaluated =
        evaluate(&evaluation, &settings, &(observer_t){.progress = output_progress}, error);
    output_end_progress();
    int status = EXIT_BAD_INPUT;
    if (evaluated) {
        text_t out = {0};
        write_report(&(report_t){&evaluation, &settings, (unsigned)min_u64(options.verbosity, 2)},
                     &out);
        status = evaluation_all_ok(&evaluation) ? EXIT_ALL_OK : EXIT_ALLOCATOR_FAILED;
        status = output_deliver(&out, status, error);
    }
    evaluation_free(&evaluation);
    return status;
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = inputs_load(&inputs, arguments, error) ? evaluate_and_report(&inputs, error)
                                                        : EXIT_BAD_INPUT;
    inputs_free(&inputs);
    return status;
}

static void more_help(text_t *out)
{
    text_add(out, "Exit status: 0 if every run was ok, 1 if an allocator failed, 2 for bad usage\n"
                  "or input.\n");
}

const command_t command_evaluate = {
    .summary = "replay traces against allocators, check them, and compare the results",
    .usage = "[options] [TRACE...]",
    .options =
        (const option_t *const[]){&option_file, &option_folder, &option_allocator, &option_libc,
                                  &option_align, &option_heap_limit, &option_check_only,
                                  &option_check_file, &option_thorough, &option_check_level,
                                  &option_timeout, &option_jobs, &option_format, &option_output,
                                  &option_verbose, &option_very_verbose, &option_seed, NULL},
    .takes_arguments = true,
    .more_help = more_help,
    .run = run,
};
