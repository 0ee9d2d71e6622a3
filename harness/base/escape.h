/* Users' text stays text. Each function appends `string` to `out` in the form that is inert for
 * one kind of reader. Any bytes may go in; valid UTF-8 comes out. */
#pragma once

#include "harness/base/text.h"

/* For a terminal: control characters and invalid bytes are spelled out, as in \x1b. */
void escape_line(text_t *out, const char *string);

/* The same, but line feeds and tabs are kept. */
void escape_lines(text_t *out, const char *string);

/* A JSON string, with its quotes. Invalid bytes become U+FFFD. */
void escape_json(text_t *out, const char *string);

/* An RFC 4180 field. One that a spreadsheet would take for a formula gains a leading '. */
void escape_csv(text_t *out, const char *string);

/* Markdown on one line, fit for a table cell. */
void escape_markdown(text_t *out, const char *string);

/* One word of a shell command. This one keeps every byte, so print it through escape_lines. */
void escape_shell(text_t *out, const char *string);
