/* Where a command's results go, and in what form: -o, --format and colour. */
#pragma once

#include "harness/cli/options.h"
#include "harness/cli/progress.h"
#include "harness/evaluate/evaluate.h"

format_t output_format(void);

/* Whether the format is JSON or CSV. If so, output_data writes the whole document, or just the
 * array of rows inside it, and frees the document. */
bool output_is_data(void);
void output_data(value_t *document, const value_t *rows, text_t *out);

/* A page that writes to `out`, in colour and to its width if it is bound for a terminal. */
page_t output_page(text_t *out);

/* Writes `out` where -o says, frees it, and returns `status`, or EXIT_BAD_INPUT if it cannot. */
int output_deliver(text_t *out, int status, text_t *error);

/* Calls evaluate, and then says on standard error what a user should know besides the results: what
 * the allocators printed, and any warnings. */
bool output_evaluate(evaluation_t *evaluation, text_t *error);

/* Adds the options that name a subject and its rules again, each after a space. */
void output_subject_options(const subject_t *subject, text_t *out);
