/* Chooses the format, and writes to the terminal what is not a result. */
#include "harness/cli/output.h"

#include "harness/base/outfile.h"
#include "harness/evaluate/limits.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

format_t output_format(void)
{
    static const struct {
        const char *ending;
        format_t format;
    } endings[] = {{".csv", FORMAT_CSV}, {".json", FORMAT_JSON}, {".md", FORMAT_MARKDOWN}};
    const char *dot = options.output ? strrchr(options.output, '.') : NULL;
    for (size_t i = 0; !options.format && dot && i < COUNT_OF(endings); i++)
        if (strcasecmp(dot, endings[i].ending) == 0)
            return endings[i].format;
    return options.format ? (format_t)(options.format - 1) : FORMAT_TABLE;
}

bool output_is_data(void)
{
    return output_format() == FORMAT_JSON || output_format() == FORMAT_CSV;
}

void output_data(value_t *document, const value_t *rows, text_t *out)
{
    if (output_format() == FORMAT_JSON)
        value_write_json(document, out);
    else
        value_write_csv(rows, out);
    value_free(document);
}

page_t output_page(text_t *out)
{
    const char *no_colour = getenv("NO_COLOR");
    page_t page = {.out = out, .markdown = output_format() == FORMAT_MARKDOWN};
    if (!page.markdown && outfile_is_stdout(options.output))
        page.terminal_width = terminal_width(STDOUT_FILENO);
    page.colour = page.terminal_width > 0 && !(no_colour && *no_colour);
    return page;
}

int output_deliver(text_t *out, int status, text_t *error)
{
    progress_end();
    bool written = outfile_write(options.output, out, error);
    text_free(out);
    return written ? status : EXIT_BAD_INPUT;
}

static void warn_of_grading(const evaluation_t *evaluation, size_t subject)
{
    strings_t breaches = {0};
    limits_find_breaches(evaluation, subject, &breaches);
    for (size_t i = 0; i < breaches.count; i++)
        command_note(
            "warning: mdriver grade may not accept %s: %s; --rubric default gives its grade",
            evaluation->subjects[subject].name, breaches.items[i]);
    strings_free(&breaches);
}

bool output_evaluate(evaluation_t *evaluation, text_t *error)
{
    bool evaluated = evaluate(evaluation, error);
    progress_end();
    if (!evaluated)
        return false;
    text_t words = {0};
    report_output(&(report_t){.evaluation = evaluation}, &(page_t){.out = &words});
    report_warnings(&(report_t){.evaluation = evaluation}, &(page_t){.out = &words});
    if (words.length > 0)
        fprintf(stderr, "%s\n", text_string(&words));
    text_free(&words);
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        const summary_t *summary = &evaluation->summaries[s];
        if (summary->no_cost.length > 0)
            command_note("%s has no cost: %s", summary->subject->name,
                         text_string(&summary->no_cost));
        warn_of_grading(evaluation, s);
    }
    return true;
}

void output_subject_options(const subject_t *subject, text_t *out)
{
    const overrides_t *overrides = &subject->rules.overrides;
    rules_write_option(out, "-m", subject->name);
    if (overrides->course)
        rules_write_option(out, "--course", overrides->course->option);
    if (overrides->rubric_option)
        rules_write_option(out, "--rubric", overrides->rubric_option);
    rules_write_options(overrides, subject->source, out);
}
