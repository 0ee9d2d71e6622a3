/* `mdriver gen` writes a synthetic trace that follows one of the built-in patterns. */
#include "harness/base/outfile.h"
#include "harness/cli/options.h"
#include "harness/cli/progress.h"
#include "harness/trace/gen/gen.h"

static recipe_t recipe = {.ops = 10000, .live = 1000};

static const option_t option_ops = {
    .name = "ops",
    .value = "N",
    .set = option_set_count,
    .target = &recipe.ops,
    .min = 1,
    .max = TRACE_MAX_REQUESTS,
    .help = "the number of requests; by default 10000",
};
static const option_t option_live = {
    .name = "live",
    .value = "N",
    .set = option_set_count,
    .target = &recipe.live,
    .min = 1,
    .max = TRACE_MAX_REQUESTS,
    .help = "scales the number of live blocks; by default 1000",
};

static const char *pattern_at(size_t index)
{
    return gen_patterns[index].name;
}

static void list_patterns(text_t *out)
{
    text_add(out, "Patterns:\n");
    for (const gen_pattern_t *pattern = gen_patterns; pattern->name; pattern++)
        text_printf(out, "  %-10s%s\n", pattern->name, pattern->summary);
}

static int run(const strings_t *arguments, text_t *error)
{
    const gen_pattern_t *pattern = arguments->count == 1 ? gen_find(arguments->items[0]) : NULL;
    if (!pattern) {
        if (arguments->count == 1) {
            text_printf(error, "there is no pattern \"%s\"", arguments->items[0]);
            nearest_t nearest = nearest_among(arguments->items[0], pattern_at);
            nearest_suggest(&nearest, "", error);
        } else {
            text_add(error, "gen takes one pattern, as in: mdriver gen random -o random.rep");
        }
        text_add(error, "\n");
        list_patterns(error);
        return EXIT_BAD_INPUT;
    }
    if (!outfile_check(options.output, error))
        return EXIT_BAD_INPUT;
    recipe.seed = options.seed;
    progress_show("making %s requests", units_count(recipe.ops).text);
    trace_t trace = gen_trace(pattern, &recipe);
    if (outfile_is_stdout(options.output))
        progress_end();
    bool saved = trace_save(&trace, options.output, error);
    trace_free(&trace);
    return saved ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static const command_t command_gen = {
    .name = "gen",
    .summary = "make a synthetic trace, the same for the same seed",
    .usage = "PATTERN [options]",
    .examples = EXAMPLES({"random --ops 50000 -o random.rep", "write a trace of 50,000 requests"}),
    .argument_choices = pattern_at,
    .options = OPTIONS(&option_ops, &option_live, &option_seed, &option_output),
    .takes_arguments = true,
    .more_help = list_patterns,
    .run = run,
};
COMMAND_REGISTER(command_gen)
