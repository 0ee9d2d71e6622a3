/* mdriver show: the verdict on one trace, and pictures of the heap on the way to it. */
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/output/heap/show.h"

static uint64_t line;

static const option_t option_at = {
    .name = "at",
    .value = "LINE",
    .set = option_set_count,
    .target = &line,
    .min = 1,
    .max = UINT32_MAX,
    .help = "draw only the heap after the request on this line",
};

static bool load(inputs_t *inputs, const strings_t *arguments, text_t *error)
{
    bool named = options.allocator_lists.count > 0;
    if (options.trace_sources.count + arguments->count != 1)
        return FAIL(error, "show draws one trace: name it with -f FILE");
    if (!inputs_load(inputs, arguments, error))
        return false;
    if (inputs->traces.count != 1)
        return FAIL(error, "show draws one trace, not a folder of %zu: name it with -f FILE",
                    inputs->traces.count);
    for (size_t i = 0; i < inputs->subjects.count; i++)
        if (subject_is_foreign(&inputs->subjects.items[i]))
            return FAIL(error, "%s has a heap of its own, which cannot be drawn",
                        inputs->subjects.items[i].name);
    return named || inputs->subjects.count == 1 ||
           FAIL(error, "name the allocator to draw, as in -m explicit-lifo; see mdriver list");
}

static int draw(const inputs_t *inputs, text_t *error)
{
    plan_t plan = inputs_plan(inputs, STAGE_BREAKDOWN);
    evaluation_t evaluation = evaluation_new(&plan);
    text_t out = {0};
    page_t page = output_page(&out);
    int worst = output_evaluate(&evaluation, error) ? EXIT_ALL_OK : EXIT_BAD_INPUT;
    for (size_t i = 0; worst != EXIT_BAD_INPUT && i < evaluation.subject_count; i++) {
        /* Tags that are only inferred would be a false witness to what went wrong. */
        inputs->subjects.items[i].block_rule.known &= evaluation.results[i].status == STATUS_OK;
        int status = show_heap(&evaluation.results[i], line, &page, error);
        worst = status > worst ? status : worst;
    }
    evaluation_free(&evaluation);
    if (worst == EXIT_BAD_INPUT) {
        text_free(&out);
        return worst;
    }
    return output_deliver(&out, worst, error);
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = load(&inputs, arguments, error) ? draw(&inputs, error) : EXIT_BAD_INPUT;
    inputs_free(&inputs);
    return status;
}

static void more_help(text_t *out)
{
    text_printf(out,
                "Without --at, a trace of up to %d requests is drawn after each one, and a\n"
                "longer one after its first few and at its peak. If the allocator fails, the\n"
                "last picture is the heap as the failing request found it, and the exit status\n"
                "is 1.\n",
                SHOW_MAX_REQUESTS);
}

static const command_t command_show = {
    .name = "show",
    .summary = "draw the heap after each request of a trace, or after one",
    .usage = "-m NAME -f FILE [--at LINE] [options]",
    .examples =
        EXAMPLES({"-m explicit-lifo -f short.rep", "watch a design split and merge its blocks"},
                 {"-m mm.c -f failing.rep --at 9", "see your own heap after line 9"}),
    .common = OPTIONS(&option_allocator, &option_file, &option_at),
    .options = OPTIONS(OPTIONS_FOR_ALLOCATORS, &option_file, &option_at, &option_thorough,
                       &option_check_level, &option_timeout, &option_output),
    .takes_arguments = true,
    .more_help = more_help,
    .run = run,
};
COMMAND_REGISTER(command_show)
