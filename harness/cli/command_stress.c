/* mdriver stress, and mdriver shrink, which is its second half. */
#include "harness/base/outfile.h"
#include "harness/base/units.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/evaluate/stress/stress.h"

#include <stdlib.h>
#include <unistd.h>

#define SHRINK_SECONDS 7.0

static uint64_t stress_seconds = 3;

static const option_t option_seconds = {
    .name = "seconds",
    .value = "N",
    .set = option_set_count,
    .target = &stress_seconds,
    .min = 1,
    .max = 1000000,
    .help = "how long to look for a failure; by default 3",
};
static const option_t option_small = {
    .letter = 'o',
    .name = "output",
    .value = "FILE",
    .set = option_set_string,
    .target = &options.output,
    .help =
        "for the short trace; by default failing.rep, or failing-2.rep and so on if that is taken",
};

static char *choose_path(void)
{
    char *path = memory_copy_string(options.output ? options.output : "failing.rep");
    for (unsigned number = 2; !options.output && access(path, F_OK) == 0; number++) {
        free(path);
        path = text_format("failing-%u.rep", number);
    }
    return path;
}

/* With -o -, standard output is the trace's. */
static int say(text_t *out, int status, text_t *error)
{
    progress_end();
    if (options.output && outfile_is_stdout(options.output))
        fputs(text_string(out), stderr);
    else if (!outfile_write(NULL, out, error))
        status = EXIT_BAD_INPUT;
    text_free(out);
    return status;
}

/* The explanation is of the trace as it is saved, so that its lines are the file's. */
static bool explain_failure(subject_t *subject, trace_t *trace, page_t *page, text_t *error)
{
    plan_t plan = plan_for_one(subject, trace, STAGES_VERDICT);
    evaluation_t evaluation = evaluation_new(&plan);
    bool evaluated = output_evaluate(&evaluation, error);
    if (evaluated && evaluation.results->status != STATUS_OK)
        report_verdict_in_full(evaluation.results, DETAIL_ALL, page);
    else if (evaluated)
        page_sentence(page, TONE_BAD,
                      "It did not fail when run once more: does it use the time, or "
                      "a variable that is never set?");
    evaluation_free(&evaluation);
    return evaluated;
}

static void list_requests(const trace_t *trace, page_t *page)
{
    enum { MOST = 30, HEADER_LINES = 4 };
    char *text = NULL;
    size_t length = 0;
    FILE *file = trace->requests.count <= MOST ? open_memstream(&text, &length) : NULL;
    if (!file)
        return;
    trace_write(trace, file);
    fclose(file);
    text_t lines = {0};
    unsigned number = 1;
    for (char *rest, *line = strtok_r(text, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest), number++)
        if (number > HEADER_LINES)
            text_printf(&lines, "  line %-2u  %s\n", number, line);
    page_verbatim(page, TONE_PLAIN, text_string(&lines));
    text_free(&lines);
    free(text);
}

static int shrink_and_explain(subject_t *subject, trace_t *failing, page_t *page, text_t *error)
{
    trace_t small;
    char *path = choose_path();
    int status = EXIT_BAD_INPUT;
    progress_show("cutting down a trace of %s requests", units_count(failing->requests.count).text);
    if (shrink(subject, failing, path, SHRINK_SECONDS, &small, error) &&
        trace_save(&small, path, error)) {
        page_sentence(page, TONE_PLAIN, "%s fails on %s. Cut from %s request%s to %s, that is %s",
                      subject->name, failing->name, units_count(failing->requests.count).text,
                      plural(failing->requests.count), units_count(small.requests.count).text,
                      path);
        list_requests(&small, page);
        if (explain_failure(subject, &small, page, error))
            status = EXIT_ALLOCATOR_FAILED;
    }
    trace_free(&small);
    free(path);
    return status;
}

static bool name_one_allocator(inputs_t *inputs, text_t *error)
{
    if (!inputs_name_allocators(inputs, error))
        return false;
    const subjects_t *subjects = &inputs->subjects;
    if (subjects->count == 1)
        return true;
    text_add(error, "this takes one allocator, as in -m mm.c");
    for (size_t i = 0; subjects->items->source && i < subjects->count; i++)
        text_printf(error, "%s %s", i ? "," : "; choose from", subjects->items[i].name);
    return false;
}

/* Runs the job, after saying how a submission was built. Returns the exit status. */
static int run_job(inputs_t *inputs, int (*job)(inputs_t *, page_t *, text_t *), text_t *error)
{
    subject_t *subject = inputs->subjects.items;
    if (!inputs_build(inputs, error))
        return EXIT_BAD_INPUT;
    text_t out = {0};
    page_t page = {.out = &out};
    if (subject->source) {
        report_subject(subject, &out);
        command_note("%s: %s", subject->name, text_string(&out));
        text_free(&out);
    }
    if (subject_can_run(subject))
        return say(&out, job(inputs, &page, error), error);
    trace_t any = evaluate_easy_trace(&inputs->subjects.items->rules);
    bool explained = explain_failure(subject, &any, &page, error);
    trace_free(&any);
    return say(&out, explained ? EXIT_ALLOCATOR_FAILED : EXIT_BAD_INPUT, error);
}

static void show_progress(uint64_t passed, double seconds_left)
{
    progress_show("%s random traces passed; %.0f s to go", units_count(passed).text,
                  fmax(seconds_left, 0));
}

/* A file that works only at one width passes, but its author should know. */
static bool try_other_width(const subject_t *subject, page_t *page, text_t *error)
{
    const course_t *course = subject->rules.course;
    const course_t *base =
        subject->source && course->base ? course_find(course->base, error) : NULL;
    if (!base || base->bits.count < 2 || subject->rules.overrides.bits || subject->other_width)
        return true;
    subject_t other = {.name = memory_copy_string(subject->name),
                       .source = memory_copy_string(subject->source),
                       .rules = subject->rules};
    unsigned bits = subject->program->entry.bits == 32 ? 64 : 32;
    other.rules.overrides.bits = bits;
    other.rules.max_globals = RULES_MOST_GLOBALS;
    stress_t found = {.progress = show_progress};
    text_t unavailable = {0};
    bool built = evaluate_build(&other, &unavailable);
    bool done = !built || !subject_can_run(&other) ||
                stress(&other, options.seed, (double)stress_seconds / 3, &found, error);
    if (built && done && (found.failed || !subject_can_run(&other)))
        page_sentence(page, TONE_STRONG,
                      "warning: at %u bits it %s, so it would fail if its course built it so; "
                      "--bits %u shows more.",
                      bits, found.failed ? "fails" : "does not build", bits);
    if (found.failed)
        trace_free(&found.trace);
    text_free(&unavailable);
    subject_free(&other);
    return done;
}

static int stress_job(inputs_t *inputs, page_t *page, text_t *error)
{
    subject_t *subject = inputs->subjects.items;
    stress_t found = {.progress = show_progress};
    if (!stress(subject, options.seed, (double)stress_seconds, &found, error))
        return EXIT_BAD_INPUT;
    if (found.failed) {
        int status = shrink_and_explain(subject, &found.trace, page, error);
        trace_free(&found.trace);
        return status;
    }
    page_sentence(
        page, TONE_GOOD,
        "%s passed %s random traces, with %s requests in all. Another --seed tries others.",
        subject->name, units_count(found.passed).text, units_count(found.requests).text);
    if (found.exhausted > 0)
        page_sentence(page, TONE_PLAIN,
                      "On %s more it ran out of memory, which is wasteful but not wrong.",
                      units_count(found.exhausted).text);
    return try_other_width(subject, page, error) ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static int shrink_job(inputs_t *inputs, page_t *page, text_t *error)
{
    plan_t plan = inputs_plan(inputs, 0);
    evaluation_t evaluation = evaluation_new(&plan);
    int status = evaluate(&evaluation, error) ? EXIT_ALL_OK : EXIT_BAD_INPUT;
    progress_end();
    if (status == EXIT_ALL_OK && evaluation.results->status == STATUS_OK) {
        page_sentence(page, TONE_GOOD, "%s passes %s, so there is nothing to shrink.",
                      inputs->subjects.items->name, inputs->traces.items->name);
    } else if (status == EXIT_ALL_OK) {
        report_verdict_in_full(evaluation.results, 0, page);
        status = shrink_and_explain(inputs->subjects.items, inputs->traces.items, page, error);
    }
    evaluation_free(&evaluation);
    return status;
}

static int run_stress(const strings_t *arguments, text_t *error)
{
    (void)arguments;
    inputs_t inputs = {0};
    bool ready = outfile_check(options.output, error) && name_one_allocator(&inputs, error);
    int status = ready ? run_job(&inputs, stress_job, error) : EXIT_BAD_INPUT;
    inputs_free(&inputs);
    return status;
}

static int run_shrink(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    bool ready =
        name_one_allocator(&inputs, error) && inputs_load_traces(&inputs, arguments, error);
    if (ready && inputs.traces.count != 1)
        ready = FAIL(error, "shrink takes one trace, as in -f failing.rep");
    int status = ready ? run_job(&inputs, shrink_job, error) : EXIT_BAD_INPUT;
    inputs_free(&inputs);
    return status;
}

static const command_t command_stress = {
    .name = "stress",
    .summary = "look for bugs with random traces, and shrink the first that fails",
    .usage = "[-m FILE.c] [options]",
    .examples = EXAMPLES({"-m mm.c", "find the bugs that the traces miss"},
                         {"-m mm.c --seconds 60", "look for longer"}),
    .common = OPTIONS(&option_allocator, &option_seconds, &option_seed, &option_small),
    .options = OPTIONS(OPTIONS_FOR_ALLOCATORS, &option_seconds, &option_seed, &option_thorough,
                       &option_timeout, &option_small),
    .run = run_stress,
};
COMMAND_REGISTER(command_stress)

static const command_t command_shrink = {
    .name = "shrink",
    .summary = "cut a trace that fails down to a handful of requests",
    .usage = "[-m FILE.c] -f TRACE [options]",
    .examples =
        EXAMPLES({"-m mm.c -f long.rep", "write a short trace that fails too, as failing.rep"}),
    .common = OPTIONS(&option_file, &option_allocator, &option_small),
    .options = OPTIONS(&option_file, OPTIONS_FOR_ALLOCATORS, &option_thorough, &option_timeout,
                       &option_small),
    .takes_arguments = true,
    .run = run_shrink,
};
COMMAND_REGISTER(command_shrink)
