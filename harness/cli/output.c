/* Chooses the format, and writes to the terminal what is not a result. */
#include "harness/cli/output.h"

#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/base/utf8.h"
#include "harness/evaluate/limits.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

format_t output_format(void)
{
    static const struct {
        const char *ending;
        format_t format;
    } endings[] = {{".csv", FORMAT_CSV}, {".json", FORMAT_JSON}, {".md", FORMAT_MARKDOWN}};
    const char *dot = options.output ? strrchr(options.output, '.') : NULL;
    for (size_t i = 0; !options.has_format && dot && i < COUNT_OF(endings); i++)
        if (strcasecmp(dot, endings[i].ending) == 0)
            return endings[i].format;
    return options.format;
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

static bool is_capable_terminal(int fd)
{
    const char *kind = getenv("TERM");
    return isatty(fd) && !(kind && strcmp(kind, "dumb") == 0);
}

page_t output_page(text_t *out)
{
    const char *no_colour = getenv("NO_COLOR");
    page_t page = {.out = out, .markdown = output_format() == FORMAT_MARKDOWN};
    page.colour = !page.markdown && outfile_is_stdout(options.output) &&
                  is_capable_terminal(STDOUT_FILENO) && !(no_colour && *no_colour);
    return page;
}

int output_deliver(text_t *out, int status, text_t *error)
{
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
    output_end_progress();
    if (!evaluated)
        return false;
    text_t words = {0};
    report_output(&(report_t){evaluation, 0}, &(page_t){.out = &words});
    report_warnings(&(report_t){evaluation, 0}, &(page_t){.out = &words});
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

void output_progress(const char *activity, const result_t *result, size_t done, size_t total)
{
    output_progress_of(activity, result->subject->name, result->trace->name, done, total);
}

void output_progress_of(const char *activity, const char *allocator, const char *input, size_t done,
                        size_t total)
{
    if (!is_capable_terminal(STDERR_FILENO))
        return;
    text_t line = {0};
    text_printf(&line, "[%zu/%zu] %s ", done + 1, total, activity);
    escape_line(&line, allocator);
    text_add(&line, " on ");
    escape_line(&line, paths_base_name(input));

    /* A line that wraps could not be redrawn. */
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    size_t width = window.ws_col ? window.ws_col : PAGE_WIDTH;
    while (utf8_width(line.bytes) >= width) {
        while ((line.bytes[--line.length] & 0xc0) == 0x80)
            ;
        line.bytes[line.length] = '\0';
    }
    fprintf(stderr, "\r%s\033[K", line.bytes);
    text_free(&line);
}

void output_end_progress(void)
{
    if (is_capable_terminal(STDERR_FILENO))
        fputs("\r\033[K", stderr);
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
