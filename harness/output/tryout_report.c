/* The table and the fields of a tryout. Scripts depend on the fields: add, and never rename. */
#include "harness/output/tryout_report.h"

#include "harness/base/escape.h"
#include "harness/output/report.h"

#include <errno.h>
#include <string.h>

#define SHORTEST_TO_RANK 0.02 /* seconds */

static const char *const status_names[] = {[TRYOUT_OK] = "ok",
                                           [TRYOUT_CRASH] = "crash",
                                           [TRYOUT_DIFFERS] = "differs",
                                           [TRYOUT_TIMEOUT] = "timeout"};

static void add_command(const tryout_t *tryout, text_t *out)
{
    for (char *const *word = tryout->argv; *word; word++) {
        text_add(out, word == tryout->argv ? "" : " ");
        escape_shell(out, *word);
    }
}

/* The path that the loader had for a library of ours would mean nothing to the reader. */
static const char *server_name(const candidate_t *candidate)
{
    if (candidate->server && (candidate->library || candidate->library_fd >= 0))
        return candidate->subject->name;
    return candidate->server;
}

static void add_measure(value_t *object, const measure_t *measure)
{
    value_number(object, "ratio", measure->ratio.value);
    value_number(object, "uncertainty", measure->ratio.uncertainty);
    value_number(object, "spread", measure->spread);
}

value_t *tryout_document(const tryout_t *tryout, value_t **rows)
{
    value_t *root = value_object(NULL, NULL);
    value_count(root, "schema", 1);
    value_string(root, "version", MDRIVER_VERSION);
    report_machine(value_object(root, "machine"));
    value_t *settings = value_object(root, "settings"), *command = value_array(settings, "command");
    for (char *const *word = tryout->argv; *word; word++)
        value_string(command, NULL, *word);
    value_count(settings, "runs", tryout->runs);
    *rows = value_array(root, "results");
    for (size_t i = 0; i < tryout->candidates.count; i++) {
        const candidate_t *candidate = &tryout->candidates.items[i];
        value_t *row = value_object(*rows, NULL);
        value_string(row, "allocator", candidate->subject->name);
        value_string(row, "status", status_names[candidate->status]);
        value_number(row, "seconds", candidate->seconds.value);
        value_number(row, "peak_rss", round(candidate->peak_rss.value));
        add_measure(value_object(row, "time"), &candidate->seconds);
        add_measure(value_object(row, "memory"), &candidate->peak_rss);
        value_count(row, "runs", candidate->seconds.runs.count);
        value_string(row, "served_by", server_name(candidate));
        value_string(row, "error", candidate->cause.length ? text_string(&candidate->cause) : NULL);
    }
    return root;
}

static label_t time_label(double seconds)
{
    if (isnan(seconds))
        return units_label("-");
    return seconds < 1 ? units_label("%.1f ms", 1e3 * seconds) : units_label("%.2f s", seconds);
}

static void write_table(const tryout_t *tryout, page_t *page)
{
    static const char *const figures[] = {"time", "vs fastest", "peak RSS", "vs smallest"};
    table_t table = {.clipping = true};
    table_column(&table, "allocator", false);
    table_column(&table, "status", false);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        table_column(&table, figures[i], true);
    for (size_t i = 0; i < tryout->candidates.count; i++) {
        const candidate_t *candidate = &tryout->candidates.items[i];
        double bytes = candidate->peak_rss.value;
        table_cell(&table, TONE_PLAIN, "%s", candidate->subject->name);
        table_cell(&table, candidate->status == TRYOUT_OK ? TONE_GOOD : TONE_BAD, "%s",
                   status_names[candidate->status]);
        table_cell(&table, TONE_PLAIN, "%s", time_label(candidate->seconds.value).text);
        report_ratio(&table, &candidate->seconds.ratio, "fastest");
        table_cell(&table, TONE_PLAIN, "%s", isnan(bytes) ? "-" : units_size((uint64_t)bytes).text);
        report_ratio(&table, &candidate->peak_rss.ratio, "smallest");
    }
    page_table(page, &table);
}

static void write_doubts(const tryout_t *tryout, page_t *page)
{
    text_t tied = {0};
    bool is_short = false;
    for (size_t i = 0; i < tryout->candidates.count; i++) {
        const candidate_t *candidate = &tryout->candidates.items[i];
        const ratio_t *ratio = &candidate->seconds.ratio;
        if (!isnan(ratio->uncertainty) && !ratio_is_different(ratio))
            text_printf(&tied, "%s%s", tied.length ? ", " : "", candidate->subject->name);
        is_short = is_short || (ratio->fastest && candidate->seconds.value < SHORTEST_TO_RANK);
    }
    if (tied.length > 0)
        page_sentence(page, TONE_PLAIN,
                      "These runs cannot tell %s from the fastest; more --runs are surer.",
                      text_string(&tied));
    if (is_short)
        page_sentence(page, TONE_PLAIN,
                      "The program is so short that its time is mostly start-up.");
    text_free(&tied);
}

static void write_servers(const tryout_t *tryout, page_t *page)
{
    enum { MOST_NAMED = 8 };
    text_t lines = {0}, line = {0};
    for (size_t i = 0; i < tryout->candidates.count; i++) {
        const candidate_t *candidate = &tryout->candidates.items[i];
        if (!candidate->server)
            continue;
        text_printf(&line, "  %s", server_name(candidate));
        if (candidate->subject->source)
            text_printf(&line, " (course %s)", candidate->subject->rules.course->name);
        for (size_t p = 0; p < min_u64(candidate->programs.count, MOST_NAMED); p++)
            text_printf(&line, "%s%s", p ? ", " : " in ", candidate->programs.items[p]);
        text_add(&line, candidate->programs.count > MOST_NAMED ? ", ..." : "");
        text_add(&lines, lines.length ? "" : "The loader bound malloc to:\n");
        escape_line(&lines, text_string(&line));
        text_add(&lines, "\n");
        text_free(&line);
    }
    if (lines.length > 0)
        page_verbatim(page, TONE_FAINT, text_string(&lines));
    text_free(&lines);
}

static void add_next_step(const tryout_t *tryout, const subject_t *subject, text_t *out)
{
    text_add(out,
             "  To see why, record the program's calls, and replay them with every check:\n    ");
    escape_shell(out, program_invocation_name);
    text_add(out, " record -o failing.rep -- ");
    add_command(tryout, out);
    text_add(out, "\n    ");
    escape_shell(out, program_invocation_name);
    rules_write_option(out, "-m", subject->name);
    overrides_t overrides = subject->rules.overrides;
    overrides.timeout = 0;
    if (!subject_is_foreign(subject))
        overrides.heap_limit = rules_largest_heap(&subject->rules);
    if (subject->source && overrides.course)
        rules_write_option(out, "--course", overrides.course->option);
    if (subject->source && subject->rules.course->bits.count > 1)
        overrides.bits = 64;
    rules_write_options(&overrides, subject->source != NULL, out);
    text_add(out, " -c failing.rep\n");
}

static void write_failure(const tryout_t *tryout, const candidate_t *candidate, page_t *page)
{
    text_t lines = {0}, safe = {0};
    text_printf(&lines, "Under %s, %s %s.\n", candidate->subject->name, tryout->argv[0],
                text_string(&candidate->cause));
    for (const char *line = candidate->errors; line && *line; line += *line == '\n') {
        int length = (int)strcspn(line, "\n");
        text_printf(&lines, "  | %.*s\n", length, line);
        line += length;
    }
    if (candidate->preload)
        add_next_step(tryout, candidate->subject, &lines);
    escape_lines(&safe, text_string(&lines));
    page_verbatim(page, TONE_BAD, text_string(&safe));
    text_free(&safe);
    text_free(&lines);
}

void tryout_page(const tryout_t *tryout, page_t *page)
{
    text_t command = {0};
    add_command(tryout, &command);
    page_sentence(page, TONE_PLAIN, "%s: %" PRIu64 " run%s under each allocator",
                  text_string(&command), tryout->runs, plural(tryout->runs));
    text_free(&command);
    write_table(tryout, page);
    write_doubts(tryout, page);
    write_servers(tryout, page);
    for (size_t i = 0; i < tryout->candidates.count; i++)
        if (tryout->candidates.items[i].status != TRYOUT_OK)
            write_failure(tryout, &tryout->candidates.items[i], page);
}
