/* `mdriver record` runs a program, and writes its calls of malloc and free as a trace. */
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/output.h"
#include "harness/subject/installed.h"
#include "harness/trace/recorder/library.h"
#include "harness/trace/recorder/program.h"
#include "harness/trace/recorder/summary.h"

#include <stdlib.h>
#include <string.h>

static uint64_t limit = TRACE_MAX_REQUESTS;
static const char *output;
static bool wait_for_all, wants_link_flags, wants_header_flags, wants_header_libs;

static const option_t option_trace = {
    .letter = 'o',
    .name = "output",
    .value = "FILE",
    .set = option_set_string,
    .target = &output,
    .help = "the trace to write; by default PROGRAM.rep",
};
static const option_t option_first = {
    .name = "ops",
    .value = "N",
    .set = option_set_count,
    .target = &limit,
    .min = 1,
    .max = TRACE_MAX_REQUESTS,
    .help = "keep only the first N requests of each process",
};

static const option_t *const record_options[] = {
    &option_trace,
    &option_first,
    OPTION_FLAG(0, "wait", "go on until all that the program started has ended", &wait_for_all),
    OPTION_FLAG(0, "link-flags", "print the flags that link the recorder in", &wants_link_flags),
    OPTION_FLAG(0, "header-flags", "print the flags that compile the recorder in",
                &wants_header_flags),
    OPTION_FLAG(0, "header-libs", "print the flags that such code is linked with",
                &wants_header_libs),
    NULL,
};

static void more_help(text_t *out)
{
    text_add(out,
             "The program's input, output and exit status are its own. Other processes that it\n"
             "starts get a file each, beside FILE.\n\n"
             "A static program needs the recorder built in first, in one of two ways:\n\n"
             "  cc -static -o app app.c $(mdriver record --link-flags)\n"
             "  cc -static -o app app.c $(mdriver record --header-flags --header-libs)\n");
}

static int print_flags(text_t *error)
{
    text_t out = {0};
    if ((wants_header_flags && !library_header_flags(&out, error)) ||
        (wants_header_libs && !library_header_libs(&out, error)) ||
        (wants_link_flags && !library_link_flags(&out, error))) {
        text_free(&out);
        return EXIT_BAD_INPUT;
    }
    text_add(&out, "\n");
    return output_deliver(&out, EXIT_ALL_OK, error);
}

static bool check_output(const char *path, const run_t *run, text_t *error)
{
    if (outfile_is_stdout(path))
        return FAIL(error, "standard output is the program's: give -o a file");
    if (paths_are_same_file(path, run->path))
        return FAIL(error, "-o %s would overwrite the program", path);
    return true;
}

static bool record(run_t *run, const char *path, text_t *error)
{
    if (!check_output(path, run, error) || !program_check(run->path, error) ||
        !library_preload(error))
        return false;
    recording_t recording;
    if (recording_start(&recording, path, run->path, limit, error))
        supervise_run(run, &recording, error);
    if (run->ran) {
        text_t summary = {0};
        recording_finish(&recording);
        char *allocators = installed_list();
        summary_write(run, &recording, allocators, &summary, error);
        free(allocators);
        if (summary.length > 0)
            command_note("mdriver: %s", text_string(&summary));
        text_free(&summary);
    }
    recording_free(&recording);
    return error->length == 0;
}

static int run(const strings_t *arguments, text_t *error)
{
    bool wants_flags = wants_link_flags || wants_header_flags || wants_header_libs;
    if (wants_flags == (arguments->count > 0)) {
        text_add(error, wants_flags ? "the options that print flags take no program"
                                    : "record needs a program, as in: mdriver record -- ./app");
        return EXIT_BAD_INPUT;
    }
    if (wants_flags)
        return print_flags(error);
    char *path = program_find(arguments->items[0], error);
    if (!path)
        return EXIT_BAD_INPUT;

    char **argv = memory_new(arguments->count + 1, sizeof *argv);
    memcpy(argv, arguments->items, arguments->count * sizeof *argv);
    char *named_after_program = text_format("%s.rep", paths_base_name(path));
    run_t program = {.path = path, .argv = argv, .wait_for_all = wait_for_all};
    bool recorded = record(&program, output ? output : named_after_program, error);
    free(program.last_title);
    free(named_after_program);
    free(argv);
    free(path);
    return recorded ? supervise_pass_on_status(&program) : EXIT_BAD_INPUT;
}

static const command_t command_record = {
    .name = "record",
    .summary = "run a program, and write its allocations as a trace",
    .usage = "[options] [--] PROGRAM [ARGUMENT...]",
    .examples = EXAMPLES({"-o app.rep -- ./app input.txt",
                          "write app.rep, for mdriver -m libc,jemalloc -f app.rep"}),
    .options = record_options,
    .takes_arguments = true,
    .wraps_program = true,
    .more_help = more_help,
    .run = run,
};
COMMAND_REGISTER(command_record)
