/* `mdriver stats` describes traces without running any allocator. */
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/output/trace_facts.h"

#include <stdlib.h>

static void write_stats(const stats_t *stats, size_t count, text_t *out)
{
    page_t page = output_page(out);
    if (output_is_data()) {
        value_t *root = value_object(NULL, NULL);
        value_count(root, "schema", 1);
        value_t *rows = value_array(root, "traces");
        for (size_t i = 0; i < count; i++)
            trace_facts_row(&stats[i], rows);
        output_data(root, rows, out);
    } else if (count > 1 && options.verbosity == 0) {
        trace_facts_overview(stats, count, &page);
    } else {
        for (size_t i = 0; i < count; i++)
            trace_facts_page(&stats[i], &page);
    }
}

static int run(const strings_t *arguments, text_t *error)
{
    inputs_t inputs = {0};
    int status = EXIT_BAD_INPUT;
    if (inputs_load_traces(&inputs, arguments, error)) {
        uint64_t alignment =
            options.overrides.alignment ? options.overrides.alignment : DEFAULT_ALIGNMENT;
        stats_t *stats = memory_new(inputs.traces.count, sizeof *stats);
        for (size_t i = 0; i < inputs.traces.count; i++)
            stats[i] = stats_compute(&inputs.traces.items[i], alignment);
        text_t out = {0};
        write_stats(stats, inputs.traces.count, &out);
        status = output_deliver(&out, EXIT_ALL_OK, error);
        free(stats);
    }
    inputs_free(&inputs);
    return status;
}

static const command_t command_stats = {
    .name = "stats",
    .summary = "describe traces: their peak, sizes, lifetimes and best utilization",
    .usage = "[options] [TRACE...]",
    .examples = EXAMPLES({"app.rep", "describe one trace"},
                         {"-t traces", "set all the traces of a folder side by side"}),
    .options = OPTIONS(&option_file, &option_folder, &option_align, &option_verbose, &option_format,
                       &option_output),
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_stats)
