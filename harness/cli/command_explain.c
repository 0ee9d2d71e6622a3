/* mdriver explain: why an allocator that passes wastes space or time. */
#include "harness/base/escape.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/output/advice/advice.h"
#include "harness/output/advice/findings.h"
#include "harness/output/details.h"

static unsigned probe;

static const char *topic_at(size_t index)
{
    return index < TOPICS ? topic_names[index] : NULL;
}

static const option_t option_probe = {
    .name = "probe",
    .value = "TOPIC",
    .set = option_set_choice,
    .target = &probe,
    .choices = topic_at,
    .help = "print the trace behind a finding, for show",
};

static int print_probe(inputs_t *inputs, text_t *error)
{
    topic_t topic = (topic_t)(probe - 1);
    const subject_t *subject = inputs->subjects.items;
    if (inputs->subjects.count != 1)
        text_add(error, "--probe is for one allocator; name it with -m");
    else if (inputs_build(inputs, error) && !subject_can_run(subject))
        failure_write(&subject->build_failure, DETAIL_ALL, error);
    if (error->length > 0)
        return EXIT_BAD_INPUT;
    design_t design = design_observe(subject);
    text_t out = {0};
    text_add(&out, "# ");
    findings_tell(&design, topic, &out);
    text_printf(&out, "\n%s", design.traces[topic] ? design.traces[topic] : "");
    if (!design.traces[topic])
        text_printf(error, "no trace showed how %s goes about that", subject->name);
    design_free(&design);
    if (error->length == 0)
        return output_deliver(&out, EXIT_ALL_OK, error);
    text_free(&out);
    return EXIT_BAD_INPUT;
}

static void write_headline(const summary_t *summary, page_t *page)
{
    const score_t *score = &summary->listed;
    text_t line = {0};
    text_printf(&line, "%s: %s utilization", summary->subject->name,
                details_percent(summary->utilization).text);
    if (!isnan(score->total) && score->rubric->combine != COMBINE_GEOMETRIC)
        text_printf(&line, "; points: %.1f of %g for that, %.1f of %g for speed",
                    score->utilization_points, score->rubric->utilization_points,
                    score->speed_points, score->rubric->speed_points);
    else if (!isnan(score->total))
        text_printf(&line, "; points: %.1f of %g", score->total, rubric_max_score(score->rubric));
    if (!isnan(score->total))
        text_add(&line, summary->subject->rules.overrides.rubric_option ? ", by the rubric"
                                                                        : ", by the course");
    page_sentence(page, TONE_STRONG, "%s", text_string(&line));
    text_free(&line);
}

static void write_next_step(const subject_t *subject, page_t *page)
{
    text_t lines = {0};
    text_add(&lines, "To watch a finding, such as the fit:\n  mdriver explain --probe fit");
    output_subject_options(subject, &lines);
    text_add(&lines, " | mdriver show -f -");
    output_subject_options(subject, &lines);
    text_add(&lines, "\n");
    page_verbatim(page, TONE_PLAIN, text_string(&lines));
    text_free(&lines);
}

static bool write_all(const evaluation_t *evaluation, text_t *out, text_t *error)
{
    page_t page = output_page(out);
    value_t *root = value_object(NULL, NULL);
    value_count(root, "schema", 1);
    value_t *rows = value_array(root, "allocators");
    for (size_t s = 0; s < evaluation->subject_count && error->length == 0; s++) {
        advice_t advice = {0};
        bool given = advice_applies(evaluation, s) && advice_give(&advice, evaluation, s, error);
        advice_document(rows, &evaluation->summaries[s], given ? &advice : NULL);
        if (given && !output_is_data()) {
            write_headline(&evaluation->summaries[s], &page);
            advice_write(&advice, &page);
            write_next_step(&evaluation->subjects[s], &page);
        }
        advice_free(&advice);
    }
    if (output_is_data()) {
        output_data(root, rows, out);
    } else {
        report_failures(&(report_t){.evaluation = evaluation}, &page);
        value_free(root);
    }
    if (!evaluation_all_ok(evaluation))
        command_note("an allocator must pass every trace before there is advice for it");
    return error->length == 0;
}

static int explain(inputs_t *inputs, text_t *error)
{
    plan_t plan =
        inputs_plan(inputs, STAGE_SCORE | STAGE_KEEP | (options.check_only ? 0 : STAGE_TIME));
    plan.rounds = 1; /* enough to tell whether speed or space costs more points */
    evaluation_t evaluation = evaluation_new(&plan);
    text_t out = {0};
    int status = EXIT_BAD_INPUT;
    if (output_evaluate(&evaluation, error) && write_all(&evaluation, &out, error))
        status = output_deliver(
            &out, evaluation_all_ok(&evaluation) ? EXIT_ALL_OK : EXIT_ALLOCATOR_FAILED, error);
    text_free(&out);
    evaluation_free(&evaluation);
    return status;
}

static bool name_allocators(inputs_t *inputs, text_t *error)
{
    bool named = options.allocator_lists.count > 0;
    if (!inputs_name_allocators(inputs, error))
        return false;
    for (size_t i = 0; i < inputs->subjects.count; i++)
        if (subject_is_foreign(&inputs->subjects.items[i]))
            return FAIL(error, "%s has a heap of its own, which cannot be observed",
                        inputs->subjects.items[i].name);
    return named || inputs->subjects.count == 1 ||
           FAIL(error, "name the allocator to explain, as in -m mm.c");
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = EXIT_BAD_INPUT;
    if (name_allocators(&inputs, error) && probe)
        status = print_probe(&inputs, error);
    else if (error->length == 0 && inputs_load_traces(&inputs, arguments, error) &&
             inputs_build(&inputs, error))
        status = explain(&inputs, error);
    inputs_free(&inputs);
    return status;
}

static const command_t command_explain = {
    .name = "explain",
    .summary = "say why an allocator wastes space or time, and what to change",
    .usage = "[-m FILE] [options] [TRACE...]",
    .examples = EXAMPLES({"-m mm.c", "learn what would raise its score"},
                         {"-m mm.c -t traces", "the same, on the traces of that folder"}),
    .common =
        OPTIONS(&option_allocator, &option_file, &option_folder, &option_course, &option_probe),
    .options =
        OPTIONS(&option_file, &option_folder, OPTIONS_FOR_ALLOCATORS, &option_probe,
                &option_check_only, &option_timeout, &option_jobs, &option_format, &option_output),
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_explain)
