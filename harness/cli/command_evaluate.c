/* mdriver [options]: the main job. */
#include "harness/cli/debugger.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"

static course_lines_t lines;
static uint64_t rounds;
static bool tab_separated, with_gdb, with_cost, with_latency, with_min_heap, ignored;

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

/* On standard error, since scripts take the last line of the results for the score. Of several
 * files, the last is usually the newest version. */
static void point_to_advice(const evaluation_t *evaluation)
{
    const subject_t *subject = &evaluation->subjects[evaluation->subject_count - 1];
    while (!subject->source && subject > evaluation->subjects)
        subject--;
    if (!subject->source || output_is_data() || lines.autograder || lines.autolab)
        return;
    text_t command = {0};
    output_subject_options(subject, &command);
    for (size_t i = 0; i < options.trace_sources.count; i++)
        rules_write_option(&command, options.trace_sources.items[i].is_folder ? "-t" : "-f",
                           options.trace_sources.items[i].path);
    command_note("To see where the space and time go: mdriver explain%s", text_string(&command));
    text_free(&command);
}

static int evaluate_and_report(inputs_t *inputs, text_t *error)
{
    inputs_add_variants(inputs);
    inputs_note_shrunk_heap(&inputs->subjects.items->rules);
    bool with_breakdown = output_is_data() || options.verbosity >= 2;
    plan_t plan = inputs_plan(
        inputs, STAGE_SCORE | (options.check_only ? 0 : STAGE_TIME) |
                    (with_latency ? STAGE_LATENCY : 0) | (with_cost ? STAGE_COUNT : 0) |
                    (with_breakdown ? STAGE_BREAKDOWN : 0) | (with_min_heap ? STAGE_MIN_HEAP : 0));
    plan.rounds = rounds;
    plan.audit = options_audit(AUDIT_NONE);
    plan.audit_key = options.seed;
    evaluation_t evaluation = evaluation_new(&plan);
    int status = EXIT_BAD_INPUT;
    if (output_evaluate(&evaluation, error)) {
        report_t report = {.evaluation = &evaluation,
                           .verbosity = (unsigned)min_u64(options.verbosity, 2),
                           .brief = options.verbosity == 0 && !with_min_heap &&
                                    evaluation.subject_count > 1 && evaluation.trace_count > 1};
        text_t out = {0};
        write_report(&report, &out);
        status = evaluation_all_ok(&evaluation) ? EXIT_ALL_OK : EXIT_ALLOCATOR_FAILED;
        status = output_deliver(&out, status, error);
        if (status == EXIT_ALL_OK)
            point_to_advice(&evaluation);
    }
    evaluation_free(&evaluation);
    return status;
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = EXIT_BAD_INPUT;
    options.overrides.needs_score = lines.autograder || lines.autolab;
    if (with_latency && options.check_only)
        text_add(error, "--latency is a timing, so it cannot go with --check-only or -c");
    else if (options.overrides.parallel && options.check_only)
        text_add(error, "--parallel is a timing, so it cannot go with --check-only or -c");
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

static const option_t option_rounds = {
    .name = "rounds",
    .value = "N",
    .set = option_set_count,
    .target = &rounds,
    .min = 1,
    .max = RESULT_MAX_ROUNDS,
    .help = "make so many rounds of timing, however long they take; more are surer",
};

static const option_t *const accepted[] = {
    &option_file,
    &option_folder,
    OPTIONS_FOR_ALLOCATORS,
    &option_libc,
    &option_check_only,
    &option_check_file,
    &option_thorough,
    &option_check_level,
    OPTION_FLAG(0, "cost", "also count instructions, which never vary", &with_cost),
    OPTION_FLAG(0, "latency", "also time each request: p50, p99 and maximum", &with_latency),
    OPTION_FLAG(0, "parallel", "time libraries with a trace's threads running freely",
                &options.overrides.parallel),
    OPTION_FLAG(0, "min-heap", "also find the smallest heap limit that passes", &with_min_heap),
    &option_rounds,
    OPTION_FLAG(0, "gdb", "open the debugger at the request that fails", &with_gdb),
    &option_audit,
    &option_timeout,
    &option_jobs,
    &option_format,
    &option_output,
    &option_verbose,
    &option_very_verbose,
    OPTION_FLAG('g', NULL, "add the lines correct:N and perfidx:N", &lines.autograder),
    OPTION_FLAG('A', NULL, "end with Autolab's line of scores", &lines.autolab),
    OPTION_FLAG('T', NULL, "a tab-separated table", &tab_separated),
    OPTION_FLAG('p', NULL, "score by the course's checkpoint", &options.overrides.checkpoint),
    OPTION_FLAG('C', NULL, "the same as -p", &options.overrides.checkpoint),
    OPTION_FLAG('a', NULL, "accepted: no team is ever required", &ignored),
    OPTION_FLAG('b', NULL, "accepted: MIT's test of a student's own validator", &ignored),
    &option_seed,
    NULL,
};

const command_t command_evaluate = {
    .summary = "replay traces against allocators, check them, and compare the results",
    .usage = "[options] [TRACE...]",
    .examples = EXAMPLES({"-m mm.c", "test your allocator, and get its score"},
                         {"-m old.c,new.c", "see whether a change helped"},
                         {"-m all", "compare the built-in designs"},
                         {"-m tlsf,buddy -f app.rep", "compare two of them on one trace"}),
    .common = OPTIONS(&option_allocator, &option_file, &option_folder, &option_course,
                      &option_check_only, &option_verbose, &option_output),
    .options = accepted,
    .takes_arguments = true,
    .more_help = more_help,
    .run = run,
};
