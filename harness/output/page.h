/* Output for people to read: headings, sentences and tables, as aligned text, Markdown or HTML.
 * Whatever goes in is escaped for the one chosen. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

#define PAGE_WIDTH 80

typedef enum { TONE_PLAIN, TONE_GOOD, TONE_BAD, TONE_STRONG, TONE_FAINT } tone_t;

typedef struct {
    text_t *out;
    bool markdown, html; /* or neither, for text */
    bool colour;
    /* On a terminal, every table is made to fit this. Elsewhere it is 0, and only the tables that
     * ask for it are made to fit PAGE_WIDTH, so that a script finds each row on one line. */
    size_t terminal_width;
} page_t;

static inline size_t page_width(const page_t *page)
{
    return page->terminal_width ? page->terminal_width : PAGE_WIDTH;
}

/* Each of these is a paragraph, with an empty line between it and the one before. */
void page_heading(page_t *page, const char *format, ...) PRINTF_LIKE(2);
void page_sentence(page_t *page, tone_t tone, const char *format, ...) PRINTF_LIKE(3);
/* Lines that keep their layout. The first takes the tone. */
void page_verbatim(page_t *page, tone_t tone, const char *lines);

typedef struct {
    char *text;
    tone_t tone;
    char *link; /* optional, for HTML: a relative path */
} cell_t;

typedef struct {
    char *title;
    bool numeric; /* aligned to the right */
} column_t;

/* All zero is empty. Add the columns, then the cells row by row. */
typedef struct {
    LIST_OF(column_t) columns;
    LIST_OF(cell_t) cells;
    /* For a table with any number of columns. In text its titles take two lines, and it is cut
     * into parts that fit the page, each with the first column. */
    bool folding;
    bool has_total; /* the last row sums the others up, and is not sorted with them */
    bool clipping;  /* in text, the first column's cells lose their starts, to fit the page */
} table_t;

void table_column(table_t *table, const char *title, bool numeric);
void table_cell(table_t *table, tone_t tone, const char *format, ...) PRINTF_LIKE(3);

/* Writes the table as a paragraph, and frees it. */
void page_table(page_t *page, table_t *table);
