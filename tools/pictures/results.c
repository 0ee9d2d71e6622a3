/* Writes the comparison of every built-in on the shipped traces into a folder. The Markdown, the
 * CSV and the charts come from one evaluation, so their figures agree.
 * usage: results FOLDER      from the project's root */
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/inputs.h"
#include "harness/cli/output.h"
#include "harness/output/chart/chart_data.h"
#include "harness/output/chart/svg.h"

#include <stdlib.h>

#define ROUNDS 10
#define COMMAND "./mdriver -m all -l -t traces --rounds 10"

/* Frees the content. */
static bool save(const char *folder, const char *name, text_t *content, text_t *error)
{
    char *path = paths_join(folder, name);
    bool saved = outfile_write(path, content, error);
    free(path);
    text_free(content);
    return saved;
}

static void write_machine(page_t *page)
{
    value_t *machine = value_object(NULL, NULL);
    table_t table = {0};
    report_machine(machine);
    for (size_t i = 0; i < machine->members.count; i++) {
        const value_t *fact = machine->members.items[i];
        table_column(&table, fact->key, false);
        table_cell(&table, TONE_PLAIN, "%s", fact->text ? fact->text : "-");
    }
    page_table(page, &table);
    value_free(machine);
}

static bool save_markdown(const report_t *report, const char *folder, text_t *error)
{
    text_t out = {0};
    page_t page = {.out = &out, .markdown = true};
    text_add(&out,
             "# Results\n\n`make results` rebuilds this folder. The tables, "
             "[comparison.csv](comparison.csv) and the first two\ncharts are one run of `" COMMAND
             "` on this machine:\n");
    write_machine(&page);
    text_add(&out, "\n## Comparison\n");
    report_tables(report, &page);
    report_failures(report, &page);
    text_add(&out, "\n## Pictures\n\n[docs/pictures.md](../docs/pictures.md) says how to read and "
                   "make them.\n\n"
                   "![Throughput against utilization](tradeoff.svg)\n\n"
                   "![What each heap holds at the peak](breakdown.svg)\n\n"
                   "![Heap maps of first, next and best fit](fits.svg)\n\n"
                   "![Heap maps of every built-in](heapmap.svg)\n\n"
                   "![Heap size against live payload](utilization.svg)\n");
    return save(folder, "README.md", &out, error);
}

static bool save_csv(const report_t *report, const char *folder, text_t *error)
{
    text_t out = {0};
    value_t *rows, *document = report_document(report, &rows);
    for (size_t i = 0; i < rows->members.count; i++) {
        report_machine(value_object(rows->members.items[i], "machine"));
        value_string(rows->members.items[i], "command", COMMAND);
    }
    value_write_csv(rows, &out);
    value_free(document);
    return save(folder, "comparison.csv", &out, error);
}

static bool save_chart(const report_t *report, chart_maker_t *make, const char *folder,
                       const char *name, text_t *error)
{
    chart_t chart;
    text_t out = {0};
    if (!make(&(chart_data_t){.evaluation = report->evaluation}, CHART_ALL_TRACES, &chart, error))
        return false;
    svg_write(&chart, &out);
    chart_free(&chart);
    return save(folder, name, &out, error);
}

static bool compare(const inputs_t *inputs, const char *folder, text_t *error)
{
    plan_t plan = inputs_plan(inputs, STAGE_TIME | STAGE_BREAKDOWN);
    plan.rounds = ROUNDS;
    evaluation_t evaluation = evaluation_new(&plan);
    report_t report = {.evaluation = &evaluation};
    bool done =
        output_evaluate(&evaluation, error) &&
        (evaluation_all_ok(&evaluation) || FAIL(error, "an allocator failed; see " COMMAND)) &&
        save_markdown(&report, folder, error) && save_csv(&report, folder, error) &&
        save_chart(&report, chart_tradeoff, folder, "tradeoff.svg", error) &&
        save_chart(&report, chart_breakdown, folder, "breakdown.svg", error);
    evaluation_free(&evaluation);
    return done;
}

int main(int count, char **words)
{
    text_t error = {0};
    inputs_t inputs = {0};
    strings_t folders = {0};
    strings_add(&folders, "traces");
    strings_add(&options.allocator_lists, "all");
    options.with_libc = true;
    bool done = (count == 2 || FAIL(&error, "usage: results FOLDER")) &&
                inputs_load(&inputs, &folders, &error) && compare(&inputs, words[1], &error);
    if (!done)
        command_note("%s", text_string(&error));
    inputs_free(&inputs);
    strings_free(&folders);
    text_free(&error);
    return done ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}
