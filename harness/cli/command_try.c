/* `mdriver try` runs a real program under each allocator, and compares its time and memory. */
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/evaluate/try/stdin.h"
#include "harness/output/tryout_report.h"
#include "harness/subject/installed.h"
#include "harness/trace/recorder/program.h"

#include <stdlib.h>
#include <string.h>

static uint64_t runs = 10;
static const char *program_name;

static const option_t option_allocators = {
    .letter = 'm',
    .name = "allocator",
    .value = "LIST",
    .set = option_add_string,
    .target = &options.allocator_lists,
    .choices = load_name_at,
    .or_path = true,
    .help = "libc, jemalloc, mimalloc, tcmalloc, a .so, a built-in or a .c file. By default libc, "
            "and those of the next three that are installed",
};
static const option_t option_runs = {
    .name = "runs",
    .value = "N",
    .set = option_set_count,
    .target = &runs,
    .min = 1,
    .max = RESULT_MAX_ROUNDS,
    .help = "under each allocator; by default 10",
};

static void more_help(text_t *out)
{
    text_add(out,
             "The program runs many times, each with the same standard input. Its output is\n"
             "only compared with that of a run under libc. Here -s limits one run, by default\n"
             "to 60 seconds plus 20 times libc's; and --heap-limit is 64G by default.\n\n"
             "Exit status: 0 if every run was ok, 1 if not, 2 for bad usage or input.\n");
}

static void show_progress(const char *allocator, size_t done, size_t total)
{
    progress_step("trying", allocator, program_name, done, total);
}

static bool check_program(const char *path, text_t *error)
{
    obstacle_t obstacle = program_obstacle(path);
    if (obstacle != OBSTACLE_NONE)
        return FAIL(error, "cannot try %s: %s", path, program_obstacle_words(obstacle));
    if (!outfile_is_stdout(options.output) && paths_are_same_file(options.output, path))
        return FAIL(error, "-o %s would overwrite the program", options.output);
    return outfile_check(options.output, error);
}

static bool add_allocators(tryout_t *tryout, inputs_t *inputs, text_t *error)
{
    if (options.allocator_lists.count == 0) {
        LIST_PUSH(options.allocator_lists, installed_list());
        if (!strchr(options.allocator_lists.items[0], ','))
            command_note("none of jemalloc, mimalloc and tcmalloc is installed; -m names others");
    }
    if (!inputs_name_allocators(inputs, error))
        return false;
    for (size_t s = 0; s < inputs->subjects.count; s++)
        if (!tryout_add(tryout, &inputs->subjects.items[s], error))
            return false;
    for (size_t i = 0; tryout->candidates.count == 0 && i < tryout->notes.count; i++)
        text_printf(error, "%s%s", i ? "\n" : "", tryout->notes.items[i]);
    return tryout->candidates.count > 0;
}

static int report(const tryout_t *tryout, text_t *error)
{
    for (size_t i = 0; i < tryout->notes.count; i++)
        command_note("%s", tryout->notes.items[i]);
    text_t out = {0};
    if (output_is_data()) {
        value_t *rows, *document = tryout_document(tryout, &rows);
        output_data(document, rows, &out);
    } else {
        page_t page = output_page(&out);
        tryout_page(tryout, &page);
    }
    int status = EXIT_ALL_OK;
    for (size_t i = 0; i < tryout->candidates.count; i++)
        if (tryout->candidates.items[i].status != TRYOUT_OK)
            status = EXIT_ALLOCATOR_FAILED;
    return output_deliver(&out, status, error);
}

static int try_program(const char *path, char *const *argv, text_t *error)
{
    launcher_t launcher;
    inputs_t inputs = {0};
    tryout_t tryout = {.argv = argv,
                       .launcher = &launcher,
                       .runs = runs,
                       .timeout = options.overrides.timeout,
                       .progress = show_progress};
    program_name = path;
    bool ran = launcher_open(&launcher, path, argv, error) &&
               add_allocators(&tryout, &inputs, error) &&
               stdin_copy(&launcher, tryout.timeout, error) && tryout_run(&tryout, error);
    progress_end();
    int status = ran ? report(&tryout, error) : EXIT_BAD_INPUT;
    launcher_close(&launcher);
    tryout_free(&tryout);
    inputs_free(&inputs);
    return status;
}

static int run(const strings_t *arguments, text_t *error)
{
    if (arguments->count == 0) {
        text_add(error, "try needs a program, as in: mdriver try -- ./app");
        return EXIT_BAD_INPUT;
    }
    char *path = program_find(arguments->items[0], error);
    char **argv = memory_new(arguments->count + 1, sizeof *argv);
    memcpy(argv, arguments->items, arguments->count * sizeof *argv);
    int status =
        path && check_program(path, error) ? try_program(path, argv, error) : EXIT_BAD_INPUT;
    free(argv);
    free(path);
    return status;
}

static const command_t command_try = {
    .name = "try",
    .summary = "run a program on each allocator, and compare time and memory",
    .usage = "[options] [--] PROGRAM [ARGUMENT...]",
    .examples =
        EXAMPLES({"-- ./app input.txt", "find the installed allocator that suits a program"},
                 {"-m libc,mm.c -- sqlite3 :memory: <queries.sql",
                  "run a real program on your own allocator"}),
    .common = OPTIONS(&option_allocators, &option_runs, &option_output),
    .options =
        OPTIONS(&option_allocators, &option_runs, &option_timeout, &option_course,
                &option_heap_limit, &option_cc, &option_cflags, &option_format, &option_output),
    .takes_arguments = true,
    .wraps_program = true,
    .more_help = more_help,
    .run = run,
};
COMMAND_REGISTER(command_try)
