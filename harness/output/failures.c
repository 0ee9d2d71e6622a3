/* What went wrong, and what the allocators printed. */
#include "harness/output/report.h"

#include "harness/base/escape.h"

#include <inttypes.h>
#include <string.h>

/* One bug tends to fail every trace. Past this many, an allocator's failures get a line each. */
#define FULL_FAILURES 3

/* The bar keeps what an allocator prints from passing for what mdriver does. */
static void add_output(text_t *out, const char *output)
{
    for (const char *line = output; *line;) {
        size_t length = strcspn(line, "\n");
        text_printf(out, "\n  | %.*s", (int)length, line);
        line += length + (line[length] == '\n');
    }
}

void report_failure(const result_t *result, bool in_full, page_t *page)
{
    text_t text = {0};
    const char *message = result->error.message;
    escape_line(&text, result->subject->barred ? "" : result->trace->name);
    if (result->error.line > 0)
        text_printf(&text, ":%" PRIu64, result->error.line);
    text_add(&text, text.length ? ": " : "");
    text_append(&text, message, in_full ? strlen(message) : strcspn(message, "\n"));
    page_verbatim(page, TONE_BAD, text_string(&text));
    text_free(&text);
}

static void write_failures(const report_t *report, page_t *page, size_t subject)
{
    const evaluation_t *evaluation = report->evaluation;
    size_t failed = evaluation->trace_count - evaluation->summaries[subject].passed, shown = 0;
    page_heading(page, "%s failed %zu of %zu trace%s", evaluation->subjects[subject].name, failed,
                 evaluation->trace_count, plural(evaluation->trace_count));
    if (evaluation->subjects[subject].barred) {
        report_failure(evaluation_result(evaluation, subject, 0), true, page);
        return;
    }
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (result->status != STATUS_OK)
            report_failure(result, shown++ < FULL_FAILURES || report->verbosity >= 2, page);
    }
    if (failed > FULL_FAILURES && report->verbosity < 2)
        page_sentence(page, TONE_FAINT, "-V gives every failure in full.");
}

void report_failures(const report_t *report, page_t *page)
{
    for (size_t s = 0; s < report->evaluation->subject_count; s++)
        if (!report->evaluation->summaries[s].valid)
            write_failures(report, page, s);
}

/* That of the first failure which has any, or else of the first run. */
static const result_t *most_telling(const evaluation_t *evaluation, size_t subject)
{
    const result_t *chosen = NULL;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (result->output &&
            (!chosen || (chosen->status == STATUS_OK && result->status != STATUS_OK)))
            chosen = result;
    }
    return chosen;
}

void report_output(const report_t *report, page_t *page)
{
    for (size_t s = 0; s < report->evaluation->subject_count; s++) {
        const result_t *result = most_telling(report->evaluation, s);
        if (!result)
            continue;
        text_t text = {0};
        escape_line(&text, result->subject->name);
        text_add(&text, " printed this on ");
        escape_line(&text, result->trace->name);
        text_add(&text, isnan(result->ops_per_sec) ? ":" : " (and its printing is timed):");
        add_output(&text, result->output);
        page_verbatim(page, TONE_STRONG, text_string(&text));
        text_free(&text);
    }
}
