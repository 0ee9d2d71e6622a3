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

/* A submission that was not run has no trace to blame. */
static void add_place(const result_t *result, const failure_t *failure, text_t *out)
{
    if (!subject_can_run(result->subject))
        return;
    escape_line(out, result->trace->name);
    if (failure->line > 0)
        text_printf(out, ":%" PRIu64, failure->line);
    text_add(out, ": ");
}

void report_warning_text(const result_t *result, const failure_t *warning, unsigned roles,
                         text_t *out)
{
    add_place(result, warning, out);
    text_add(out, "warning: ");
    failure_write(warning, roles, out);
}

void report_verdict(const result_t *result, text_t *out)
{
    add_place(result, &result->failure, out);
    text_printf(out, "%s (%s)", status_name(result->status),
                failure_kind_name(result->failure.kind));
}

void report_failure_text(const result_t *result, unsigned roles, text_t *out)
{
    add_place(result, &result->failure, out);
    failure_write(&result->failure, roles, out);
}

void report_verdict_in_full(const result_t *result, unsigned roles, page_t *page)
{
    text_t text = {0};
    report_failure_text(result, roles, &text);
    text_add(&text, "\nverdict: ");
    report_verdict(result, &text);
    page_verbatim(page, TONE_BAD, text_string(&text));
    text_free(&text);
}

static void write_failure(const result_t *result, bool in_full, page_t *page)
{
    text_t text = {0};
    report_failure_text(result, in_full ? DETAIL_ALL : 0, &text);
    page_verbatim(page, TONE_BAD, text_string(&text));
    text_free(&text);
}

static void write_failures(const report_t *report, page_t *page, size_t subject)
{
    const evaluation_t *evaluation = report->evaluation;
    size_t failed = evaluation->trace_count - evaluation->summaries[subject].passed, shown = 0;
    page_heading(page, "%s failed %zu of %zu trace%s", evaluation->subjects[subject].name, failed,
                 evaluation->trace_count, plural(evaluation->trace_count));
    if (!subject_can_run(&evaluation->subjects[subject])) {
        write_failure(evaluation_result(evaluation, subject, 0), true, page);
        return;
    }
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (result->status != STATUS_OK)
            write_failure(result, shown++ < FULL_FAILURES || report->verbosity >= 2, page);
    }
    if (failed > FULL_FAILURES && report->verbosity < 2)
        page_sentence(page, TONE_FAINT, "-V gives every failure in full.");
}

/* One slip tends to show on every trace, so each kind is given once. */
static void write_warning(const evaluation_t *evaluation, page_t *page, size_t subject,
                          fault_kind_t kind)
{
    text_t text = {0};
    size_t count = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        for (size_t i = 0; i < result->warnings.count; i++)
            if (result->warnings.items[i].kind == kind && count++ == 0)
                report_warning_text(result, &result->warnings.items[i], DETAIL_ALL, &text);
    }
    if (count > 0) {
        page_heading(page, "%s has a warning on %zu of %zu trace%s; --strict would fail it",
                     evaluation->subjects[subject].name, count, evaluation->trace_count,
                     plural(evaluation->trace_count));
        page_verbatim(page, TONE_STRONG, text_string(&text));
    }
    text_free(&text);
}

void report_warnings(const report_t *report, page_t *page)
{
    for (size_t s = 0; s < report->evaluation->subject_count; s++)
        for (fault_kind_t kind = FAULT_NONE; kind < FAULT_KINDS; kind++)
            write_warning(report->evaluation, page, s, kind);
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
