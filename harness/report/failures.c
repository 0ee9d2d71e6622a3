/* What went wrong, and what the allocators printed. */
#include "harness/report/report.h"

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

static void write_failure(page_t *page, const result_t *result, bool in_full)
{
    text_t text = {0};
    const char *message = result->error.message;
    escape_line(&text, result->trace->name);
    if (result->error.line > 0)
        text_printf(&text, ":%" PRIu64, result->error.line);
    text_add(&text, ": ");
    text_append(&text, message, in_full ? strlen(message) : strcspn(message, "\n"));
    if (in_full && result->output) {
        text_add(&text, "\n  it printed:");
        add_output(&text, result->output);
    }
    page_verbatim(page, TONE_BAD, text_string(&text));
    text_free(&text);
}

static void write_failures(const report_t *report, page_t *page, size_t subject)
{
    const evaluation_t *evaluation = report->evaluation;
    size_t failed = evaluation->trace_count - evaluation->summaries[subject].passed, shown = 0;
    page_heading(page, "%s failed %zu of %zu trace%s", evaluation->subjects[subject].name, failed,
                 evaluation->trace_count, plural(evaluation->trace_count));
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (result->status != STATUS_OK)
            write_failure(page, result, shown++ < FULL_FAILURES || report->verbosity >= 2);
    }
    if (failed > FULL_FAILURES && report->verbosity < 2)
        page_sentence(page, TONE_FAINT, "-V gives every failure in full.");
}

static void write_first_output(const evaluation_t *evaluation, page_t *page, size_t subject)
{
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (!result->output || result->status != STATUS_OK)
            continue;
        text_t text = {0};
        escape_line(&text, result->subject->name);
        text_add(&text, " printed this on ");
        escape_line(&text, result->trace->name);
        text_add(&text, " (printing is timed too):");
        add_output(&text, result->output);
        page_verbatim(page, TONE_STRONG, text_string(&text));
        text_free(&text);
        return;
    }
}

void report_failures(const report_t *report, page_t *page)
{
    for (size_t s = 0; s < report->evaluation->subject_count; s++) {
        write_first_output(report->evaluation, page, s);
        if (!report->evaluation->summaries[s].valid)
            write_failures(report, page, s);
    }
}
