/* An evaluation, written out. Each format is one small module that reads the results. */
#pragma once

#include "harness/base/units.h"
#include "harness/evaluate/result.h"
#include "harness/output/page.h"
#include "harness/output/value.h"

typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_MARKDOWN } format_t;

typedef struct {
    const evaluation_t *evaluation;
    unsigned verbosity; /* 1: a table for each allocator; 2: with every figure */
    bool brief;         /* of many allocators on many traces, only the summary is given */
} report_t;

/* The JSON document. *rows is its array of results, which is the CSV. */
value_t *report_document(const report_t *report, value_t **rows);

/* Adds one of those results to an array. */
void report_result(value_t *rows, const result_t *result);

/* Names the means of a subject's summary. */
void report_means(value_t *object, const subject_t *subject);

/* The tables, and after them the failures and the warnings. */
void report_tables(const report_t *report, page_t *page);
void report_failures(const report_t *report, page_t *page);
void report_warnings(const report_t *report, page_t *page);

/* A cell such as "1.12 +/- 0.02", or the word `best` for the one that the others are set against.
 */
void report_ratio(table_t *table, const ratio_t *ratio, const char *best);

/* What the allocators printed, which belongs on standard error and never among results. */
void report_output(const report_t *report, page_t *page);

/* Which course and compiler a submission had, as in "course csapp, 32-bit, built by gcc". */
void report_subject(const subject_t *subject, text_t *out);

/* For a subject that has the other width. */
label_t report_width_note(const subject_t *subject);

/* The lines that the courses' scripts read. */
typedef struct {
    bool autograder; /* -g */
    bool autolab;    /* -A */
} course_lines_t;
void report_scores(const report_t *report, const course_lines_t *wanted, page_t *page);
/* `problem` is the name of the score on that site, or NULL for the usual one. */
void report_autolab_line(text_t *out, const char *problem, const summary_t *summary);
void report_tab_separated(const report_t *report, text_t *out);

/* The verdict on a failed result, as in "a.rep:17: invalid (overlap)". It is not escaped. */
void report_verdict(const result_t *result, text_t *out);
/* "trace:line: message", with the details that have one of these roles. */
void report_failure_text(const result_t *result, unsigned roles, text_t *out);
void report_warning_text(const result_t *result, const failure_t *warning, unsigned roles,
                         text_t *out);
/* The failure, and then the verdict, for a command that has no table to give it in. */
void report_verdict_in_full(const result_t *result, unsigned roles, page_t *page);

/* The machine that the figures come from. */
void report_machine(value_t *object);
