/* mdriver [options]: the main job. */
#include "harness/cli/debugger.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/cli/scoring.h"

static course_lines_t lines;
static scoring_t scoring;
static uint64_t rounds;
static bool tab_separated, with_gdb, with_cost, with_latency, ignored;

#define FLAG(letter, name, help, target)                                                           \
    (&(const option_t){letter, name, NULL, help, option_set_flag, target, 0, 0})

static void write_report(const report_t *report, text_t *out)
{
    if (output_is_data()) {
        value_t *rows, *document = report_document(report, &rows);
        output_data(document, rows, out);
        return;
    }
    page_t page = output_page(out);
    if (tab_separated)
        report_tab_separated(report, out);
    else
        report_tables(report, &page);
    report_failures(report, &page);
    report_scores(report, &lines, &page);
}

static int evaluate_and_report(const inputs_t *inputs, text_t *error)
{
    replay_settings_t settings = options_replay_settings();
    settings.breakdown = output_is_data() || options.verbosity >= 2;
    settings.cost = with_cost || scoring_needs_cost(&inputs->subjects);
    settings.rounds = rounds;
    settings.latency = with_latency;
    scoring.required = lines.autograder || lines.autolab;
    evaluation_t evaluation = evaluation_new(&inputs->subjects, &inputs->traces);
    bool evaluated =
        evaluate(&evaluation, &settings, &(observer_t){.progress = output_progress}, error);
    output_end_progress();
    evaluated = evaluated && (!settings.cost || scoring_count(&evaluation, &settings, error));
    int status = EXIT_BAD_INPUT;
    if (evaluated && scoring_apply(&scoring, &evaluation, &inputs->traces, &settings, error)) {
        report_t report = {&evaluation, &settings, (unsigned)min_u64(options.verbosity, 2)};
        output_allocators_words(&report);
        text_t out = {0};
        write_report(&report, &out);
        status = evaluation_all_ok(&evaluation) ? EXIT_ALL_OK : EXIT_ALLOCATOR_FAILED;
        status = output_deliver(&out, status, error);
    }
    scoring_free(&scoring);
    evaluation_free(&evaluation);
    return status;
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = EXIT_BAD_INPUT;
    if (with_latency && options.check_only)
        text_add(error, "--latency is a timing, so it cannot go with --check-only or -c");
    else if (inputs_load(&inputs, arguments, error))
        status = with_gdb ? debugger_run(&inputs, error) : evaluate_and_report(&inputs, error);
    inputs_free(&inputs);
    return status;
}

static void more_help(text_t *out)
{
    text_add(out, "Exit status: 0 if every run was ok, 1 if an allocator failed, 2 for bad usage\n"
                  "or input.\n");
}

static const option_t *const accepted[] = {
    &option_file,
    &option_folder,
    OPTIONS_FOR_ALLOCATORS,
    &option_libc,
    &option_check_only,
    &option_check_file,
    &option_thorough,
    &option_check_level,
    FLAG(0, "cost", "also count instructions, which never vary", &with_cost),
    FLAG(0, "latency", "also time each request: p50, p99 and maximum", &with_latency),
    &(const option_t){0, "rounds", "N", "of timing, however long they take; more are surer",
                      option_set_count, &rounds, 1, RESULT_MAX_ROUNDS},
    FLAG(0, "gdb", "open the debugger at the request that fails", &with_gdb),
    &option_timeout,
    &option_jobs,
    &option_format,
    &option_output,
    &option_verbose,
    &option_very_verbose,
    FLAG('g', NULL, "add the lines correct:N and perfidx:N", &lines.autograder),
    FLAG('A', NULL, "end with Autolab's line of scores", &lines.autolab),
    FLAG('T', NULL, "a tab-separated table", &tab_separated),
    FLAG('p', NULL, "score by the course's checkpoint; so does -C", &scoring.checkpoint),
    FLAG('C', NULL, NULL, &scoring.checkpoint),
    FLAG('a', NULL, "accepted: no team is ever required", &ignored),
    &option_seed,
    NULL,
};

const command_t command_evaluate = {
    .summary = "replay traces against allocators, check them, and compare the results",
    .usage = "[options] [TRACE...]",
    .options = accepted,
    .takes_arguments = true,
    .more_help = more_help,
    .run = run,
};
