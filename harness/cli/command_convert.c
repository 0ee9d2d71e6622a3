/* `mdriver convert` turns another tool's log into a trace, or a trace into a course's format. */
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/inputs.h"
#include "harness/trace/convert/log.h"
#include "harness/trace/convert/source.h"
#include "harness/trace/convert/target.h"
#include "harness/trace/write.h"

#include <string.h>

static unsigned chosen_target;
static uint64_t pid;

static const char *target_at(size_t index)
{
    return targets[index].name;
}

static const option_t option_to = {
    .name = "to",
    .value = "FORMAT",
    .set = option_set_choice,
    .target = &chosen_target,
    .choices = target_at,
    .help = "write only what that course's driver can replay",
};
static const option_t option_pid = {
    .name = "pid",
    .value = "N",
    .set = option_set_count,
    .target = &pid,
    .min = 1,
    .max = INT32_MAX,
    .help = "the process to take from a log of several; by default the busiest",
};

static void list_targets(text_t *out)
{
    text_add(out, "FILE is a trace, or a log of one of these, plain or packed; - is standard "
                  "input:\n  " LOG_FORMAT_NAMES "\n\nFormats for --to:\n");
    for (const target_t *each = targets; each->name; each++)
        text_printf(out, "  %-8s%s\n", each->name, each->summary);
}

static bool convert(trace_t *trace, text_t *error)
{
    const target_t *target = chosen_target ? &targets[chosen_target - 1] : NULL;
    bool adapted = !target || target_adapt(target, trace, error);
    for (size_t i = 0; i < trace->warnings.count; i++)
        command_note("%s", trace->warnings.items[i]);
    outfile_t out;
    if (!adapted || !outfile_open(&out, options.output, error))
        return false;
    trace_write_as(trace, target ? target->dialect : DIALECT_CMU, out.stream);
    return outfile_commit(&out, error);
}

static bool check_paths(const strings_t *arguments, text_t *error)
{
    if (arguments->count != 1)
        return FAIL(error, "convert takes one file, as in: mdriver convert app.log -o app.rep");
    if (paths_is_folder(arguments->items[0]))
        return FAIL(error, "%s: this is a folder; convert takes one file", arguments->items[0]);
    if (!outfile_is_stdout(options.output) &&
        paths_are_same_file(arguments->items[0], options.output))
        return FAIL(error, "-o %s would overwrite the file that is being read", options.output);
    return outfile_check(options.output, error);
}

static int run(const strings_t *arguments, text_t *error)
{
    trace_t trace;
    if (!check_paths(arguments, error) ||
        !inputs_read_trace(&trace, arguments->items[0], pid, error))
        return EXIT_BAD_INPUT;
    bool converted = convert(&trace, error);
    trace_free(&trace);
    return converted ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static const command_t command_convert = {
    .name = "convert",
    .summary = "turn a log into a trace, or a trace into a course's format",
    .usage = "FILE [options]",
    .examples =
        EXAMPLES({"mtrace.log -o app.rep", "turn another tool's log into a trace"},
                 {"app.rep --to csapp -o lab.rep", "rewrite a trace for CS:APP's own driver"}),
    .options = OPTIONS(&option_to, &option_pid, &option_output),
    .takes_arguments = true,
    .more_help = list_targets,
    .run = run,
};
COMMAND_REGISTER(command_convert)
