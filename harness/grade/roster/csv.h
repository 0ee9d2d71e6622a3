/* A CSV file, however a spreadsheet saved it. Each cell knows where it lies in the file, so that
 * cells can be filled in and every other byte left alone. */
#pragma once

#include "harness/base/lines.h"
#include "harness/base/memory.h"

typedef struct {
    char *text;        /* UTF-8, without its quotes and the white space round it */
    size_t start, end; /* in the file's bytes, with those */
    bool is_quoted;
} csv_cell_t;

typedef struct {
    LIST_OF(csv_cell_t) cells; /* at least one */
    uint64_t line;
} csv_row_t;

typedef struct {
    text_t bytes;
    encoding_t encoding;
    char delimiter;
    LIST_OF(csv_row_t) rows; /* without the blank ones */
    uint64_t open_quote;     /* the line of a quote that is never closed, or 0 */
} csv_t;

typedef struct {
    size_t row, column;
    char *text; /* ASCII */
} csv_edit_t;

/* Reads the bytes, and refuses what is not text. There are no rows until csv_split. */
bool csv_read(csv_t *csv, const char *path, const char *name, text_t *error);

/* May be called again with another delimiter. */
void csv_split(csv_t *csv, char delimiter);

/* Empty if the row has no such column. */
const char *csv_text(const csv_t *csv, size_t row, size_t column);

/* Adds the file with those cells replaced, in its own encoding. The edits are in the file's order.
 */
void csv_write_edited(const csv_t *csv, const csv_edit_t *edits, size_t count, text_t *out);

void csv_free(csv_t *csv);
