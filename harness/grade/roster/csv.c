/* Splits a CSV file into cells, and writes it again with some of them replaced. */
#include "harness/grade/roster/csv.h"

#include "harness/base/paths.h"
#include "harness/base/utf8.h"

#include <stdlib.h>
#include <string.h>

#define MAX_SIZE (256 * MIB)
#define BYTE_ORDER_MARK 0xfeff

typedef struct {
    const csv_t *csv;
    size_t at;
    uint64_t line;
} cursor_t;

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t unlike_latin_1[] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte < 0xa0 ? unlike_latin_1[byte - 0x80] : byte;
}

/* Steps over a character, which is 0 at the end. Bytes that are not UTF-8 are Windows-1252. */
static uint32_t take(cursor_t *cursor)
{
    const csv_t *csv = cursor->csv;
    if (cursor->at + csv->encoding.unit > csv->bytes.length)
        return 0;
    const char *start = csv->bytes.bytes + cursor->at, *next = start;
    if (csv->encoding.unit == 1) {
        uint32_t c = utf8_next(&next);
        cursor->at += (size_t)(next - start);
        return c == UTF8_INVALID ? from_windows_1252((unsigned char)*start) : c;
    }
    uint32_t c = lines_read_unit((const unsigned char *)start, csv->encoding);
    cursor->at += csv->encoding.unit;
    if (c >> 10 == 0xd800 >> 10 && cursor->at + csv->encoding.unit <= csv->bytes.length) {
        uint32_t low =
            lines_read_unit((const unsigned char *)start + csv->encoding.unit, csv->encoding);
        if (low >> 10 == 0xdc00 >> 10) {
            cursor->at += csv->encoding.unit;
            return 0x10000 + ((c & 0x3ff) << 10) + (low & 0x3ff);
        }
    }
    return (c >= 0xd800 && c <= 0xdfff) || c > 0x10ffff ? 0xfffd : c;
}

static uint32_t peek(cursor_t cursor)
{
    return take(&cursor);
}

/* Any line ending comes out as one line feed. */
static uint32_t take_counting(cursor_t *cursor)
{
    uint32_t c = take(cursor);
    if (c == '\r' && peek(*cursor) == '\n')
        take(cursor);
    cursor->line += c == '\r' || c == '\n';
    return c == '\r' ? '\n' : c;
}

bool csv_read(csv_t *csv, const char *path, const char *name, text_t *error)
{
    *csv = (csv_t){0};
    if (!paths_read_file(path, MAX_SIZE, &csv->bytes, error))
        return false;
    const char *bytes = text_string(&csv->bytes);
    if (text_starts_with(bytes, "PK\3\4") || text_starts_with(bytes, "\xd0\xcf\x11\xe0"))
        return FAIL(error, "%s: this is a workbook or a zip file; save the sheet as CSV", name);
    csv->encoding = lines_detect_encoding((const unsigned char *)bytes, csv->bytes.length);
    for (cursor_t cursor = {csv, 0, 1}; cursor.at < csv->bytes.length;)
        if (take_counting(&cursor) == 0)
            return FAIL_AT(error, name, cursor.line,
                           "this is binary data or is cut short, not CSV");
    return true;
}

static void add_character(text_t *text, uint32_t c)
{
    char bytes[4];
    text_append(text, bytes, utf8_encode(c, bytes));
}

/* From just past the opening quote. False if there is no closing one. */
static bool take_quoted(cursor_t *cursor, text_t *text)
{
    for (uint32_t c; (c = take_counting(cursor)) != 0; add_character(text, c)) {
        if (c == '"' && peek(*cursor) != '"')
            return true;
        if (c == '"')
            take(cursor);
    }
    return false;
}

static bool ends_cell(const csv_t *csv, uint32_t c)
{
    return c == 0 || c == '\r' || c == '\n' || c == (uint32_t)csv->delimiter;
}

static csv_cell_t take_cell(csv_t *csv, cursor_t *cursor)
{
    csv_cell_t cell = {.start = cursor->at};
    text_t text = {0};
    bool is_blank = true;
    while (!ends_cell(csv, peek(*cursor))) {
        uint32_t c = take(cursor);
        uint64_t line = cursor->line;
        if (c == '"' && is_blank) {
            cell.is_quoted = true;
            if (!take_quoted(cursor, &text))
                csv->open_quote = line;
        } else {
            add_character(&text, c);
        }
        is_blank = is_blank && (c == ' ' || c == '\t' || c == BYTE_ORDER_MARK);
    }
    cell.end = cursor->at;
    cell.text = lines_trimmed(text_string(&text), text_string(&text) + text.length);
    text_free(&text);
    return cell;
}

static void free_row(csv_row_t *row)
{
    for (size_t i = 0; i < row->cells.count; i++)
        free(row->cells.items[i].text);
    free(row->cells.items);
}

static void free_rows(csv_t *csv)
{
    while (csv->rows.count > 0)
        free_row(&csv->rows.items[--csv->rows.count]);
}

void csv_split(csv_t *csv, char delimiter)
{
    free_rows(csv);
    csv->delimiter = delimiter;
    csv->open_quote = 0;
    for (cursor_t cursor = {csv, 0, 1}; peek(cursor) != 0;) {
        csv_row_t row = {.line = cursor.line};
        bool is_blank = true;
        do {
            csv_cell_t cell = take_cell(csv, &cursor);
            is_blank = is_blank && !*cell.text;
            LIST_PUSH(row.cells, cell);
        } while (take_counting(&cursor) == (uint32_t)delimiter);
        if (is_blank)
            free_row(&row);
        else
            LIST_PUSH(csv->rows, row);
    }
}

const char *csv_text(const csv_t *csv, size_t row, size_t column)
{
    const csv_row_t *cells = &csv->rows.items[row];
    return column < cells->cells.count ? cells->cells.items[column].text : "";
}

static void put(const csv_t *csv, char c, text_t *out)
{
    char unit[4] = {0};
    unit[csv->encoding.big_endian ? csv->encoding.unit - 1 : 0] = c;
    text_append(out, unit, csv->encoding.unit);
}

static void put_cell(const csv_t *csv, const char *text, bool is_quoted, text_t *out)
{
    is_quoted = is_quoted || strchr(text, csv->delimiter);
    ASSERT(!strpbrk(text, "\"\r\n"));
    if (is_quoted)
        put(csv, '"', out);
    while (*text)
        put(csv, *text++, out);
    if (is_quoted)
        put(csv, '"', out);
}

void csv_write_edited(const csv_t *csv, const csv_edit_t *edits, size_t count, text_t *out)
{
    const char *bytes = text_string(&csv->bytes);
    size_t copied = 0, width = 0;
    for (const csv_edit_t *edit = edits; edit < edits + count; edit++) {
        const csv_row_t *row = &csv->rows.items[edit->row];
        const csv_cell_t *cell = &row->cells.items[min_u64(edit->column, row->cells.count - 1)];
        bool is_there =
            edit->column < row->cells.count; /* empty cells at the end may be left off */
        if (edit == edits || edit[-1].row != edit->row)
            width = row->cells.count;
        text_append(out, bytes + copied, (is_there ? cell->start : cell->end) - copied);
        for (; width <= edit->column; width++)
            put(csv, csv->delimiter, out);
        put_cell(csv, edit->text, is_there && cell->is_quoted, out);
        copied = cell->end;
    }
    text_append(out, bytes + copied, csv->bytes.length - copied);
}

void csv_free(csv_t *csv)
{
    free_rows(csv);
    free(csv->rows.items);
    text_free(&csv->bytes);
}
