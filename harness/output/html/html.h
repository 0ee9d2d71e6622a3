/* The shell of a page that is one file: it loads nothing, follows the reader's light or dark
 * setting, and fits a phone. Between html_begin and html_end, write with these and markup.h.
 * assets/page.css has the classes: good, bad, strong and faint for text, and scroll for a box. */
#pragma once

#include "harness/output/page.h"

/* The title is also the page's heading. `style` is more CSS, which is trusted, or NULL. */
void html_begin(text_t *out, const char *title, const char *style);
void html_end(text_t *out);

/* These three are how a page_t writes HTML. */
void html_paragraph(text_t *out, const char *tag, tone_t tone, const char *text);

/* A click on a title sorts by that column; a numeric one goes by
 * the number that its cells start with, which may have commas or a unit such as MiB. */
void html_table(text_t *out, const table_t *table);

/* Lines that keep their layout. */
void html_verbatim(text_t *out, const char *lines);

/* The text of a file in harness/output/html/assets. */
const char *html_asset(const char *name);

/* Runs such a file at this point of the page. */
void html_script(text_t *out, const char *name);
