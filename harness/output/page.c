/* Lays out paragraphs and tables. For HTML it hands them to html.c. */
#include "harness/output/page.h"

#include "harness/base/escape.h"
#include "harness/base/utf8.h"
#include "harness/output/html/html.h"

#include <stdlib.h>
#include <string.h>

#define GAP 2
#define MIN_CLIPPED_WIDTH 16

static void start_paragraph(page_t *page)
{
    if (page->out->length > 0)
        text_add(page->out, "\n");
}

static char *escaped(const page_t *page, const char *string)
{
    text_t text = {0};
    (page->markdown ? escape_markdown : escape_line)(&text, string);
    return text_take(&text);
}

/* `string` is escaped already. */
static void add_toned(page_t *page, tone_t tone, const char *string)
{
    static const char *const codes[] = {
        [TONE_GOOD] = "32", [TONE_BAD] = "1;31", [TONE_STRONG] = "1", [TONE_FAINT] = "2"};
    if (page->colour && tone != TONE_PLAIN && *string)
        text_printf(page->out, "\033[%sm%s\033[0m", codes[tone], string);
    else
        text_add(page->out, string);
}

__attribute__((format(printf, 4, 0))) static void
add_paragraph(page_t *page, bool is_heading, tone_t tone, const char *format, va_list arguments)
{
    text_t text = {0};
    text_vprintf(&text, format, arguments);
    if (page->html) {
        html_paragraph(page->out, is_heading ? "h3" : "p", tone, text_string(&text));
    } else {
        char *line = escaped(page, text_string(&text));
        start_paragraph(page);
        text_add(page->out, page->markdown && is_heading ? "### " : "");
        add_toned(page, tone, line);
        text_add(page->out, "\n");
        free(line);
    }
    text_free(&text);
}

void page_heading(page_t *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_paragraph(page, true, TONE_STRONG, format, arguments);
    va_end(arguments);
}

void page_sentence(page_t *page, tone_t tone, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_paragraph(page, false, tone, format, arguments);
    va_end(arguments);
}

void page_verbatim(page_t *page, tone_t tone, const char *lines)
{
    if (page->html) {
        html_verbatim(page->out, lines);
        return;
    }
    text_t text = {0};
    escape_lines(&text, lines);
    start_paragraph(page);
    /* An indented block has no fence that its content could close. */
    for (const char *at = text_string(&text); *at; tone = TONE_PLAIN) {
        size_t length = strcspn(at, "\n");
        char *line = text_format("%s%.*s", page->markdown ? "    " : "", (int)length, at);
        add_toned(page, tone, line);
        text_add(page->out, "\n");
        free(line);
        at += length + (at[length] == '\n');
    }
    text_free(&text);
}

void table_column(table_t *table, const char *title, bool numeric)
{
    LIST_PUSH(table->columns, (column_t){memory_copy_string(title), numeric});
}

void table_cell(table_t *table, tone_t tone, const char *format, ...)
{
    text_t text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    LIST_PUSH(table->cells, (cell_t){text_take(&text), tone, NULL});
}

/* A table laid out: its titles are the first rows, and every text is escaped. */
typedef struct {
    const column_t *columns;
    size_t column_count, title_rows;
    LIST_OF(cell_t) cells;
    size_t *widths;
} grid_t;

/* Where to break a title: after the separator that is nearest to its middle. */
static size_t fold_point(const char *title)
{
    size_t length = strlen(title), best = 0;
    for (size_t i = 1; i < length; i++)
        if (strchr("-:/ ", title[i - 1]) && max_u64(i, length - i) < max_u64(best, length - best))
            best = i;
    return best;
}

static grid_t lay_out(const page_t *page, const table_t *table)
{
    grid_t grid = {table->columns.items, table->columns.count, 1, {0}, NULL};
    for (size_t c = 0; table->folding && !page->markdown && c < grid.column_count; c++)
        if (fold_point(grid.columns[c].title) > 0)
            grid.title_rows = 2;
    for (size_t row = 0; row < grid.title_rows; row++) {
        for (size_t c = 0; c < grid.column_count; c++) {
            const char *title = grid.columns[c].title;
            int fold = grid.title_rows == 2 ? (int)fold_point(title) : 0;
            char *part = row + 1 < grid.title_rows ? text_format("%.*s", fold, title)
                                                   : memory_copy_string(title + fold);
            LIST_PUSH(grid.cells, (cell_t){escaped(page, part), TONE_STRONG, NULL});
            free(part);
        }
    }
    for (size_t i = 0; i < table->cells.count; i++)
        LIST_PUSH(grid.cells, (cell_t){escaped(page, table->cells.items[i].text),
                                       table->cells.items[i].tone, NULL});

    grid.widths = memory_new(grid.column_count, sizeof *grid.widths);
    for (size_t c = 0; c < grid.column_count; c++) {
        grid.widths[c] = page->markdown ? 3 : 0;
        for (size_t i = c; i < grid.cells.count; i += grid.column_count)
            grid.widths[c] = max_u64(grid.widths[c], utf8_width(grid.cells.items[i].text));
    }
    return grid;
}

static void write_markdown_rule(page_t *page, const grid_t *grid)
{
    for (size_t c = 0; c < grid->column_count; c++) {
        text_add(page->out, "| ");
        for (size_t i = 1; i < grid->widths[c]; i++)
            text_add(page->out, "-");
        text_add(page->out, grid->columns[c].numeric ? ": " : "- ");
    }
    text_add(page->out, "|\n");
}

/* Writes column 0, and those from `first` up to `end`. */
static void write_part(page_t *page, const grid_t *grid, size_t first, size_t end)
{
    text_t *out = page->out;
    start_paragraph(page);
    for (size_t row = 0; row * grid->column_count < grid->cells.count; row++) {
        size_t row_start = out->length;
        for (size_t c = 0; c < end; c = c ? c + 1 : first) {
            const cell_t *cell = &grid->cells.items[row * grid->column_count + c];
            int padding = (int)(grid->widths[c] - utf8_width(cell->text));
            text_printf(out, "%s%*s", page->markdown ? "| " : "",
                        grid->columns[c].numeric ? padding : 0, "");
            add_toned(page, cell->tone, cell->text);
            text_printf(out, "%*s",
                        (grid->columns[c].numeric ? 0 : padding) + (page->markdown ? 1 : GAP), "");
        }
        while (!page->markdown && out->length > row_start && out->bytes[out->length - 1] == ' ')
            out->length--;
        if (out->length > row_start)
            text_add(out, page->markdown ? "|\n" : "\n");
        if (page->markdown && row == 0)
            write_markdown_rule(page, grid);
    }
}

/* The width of the columns after the first. */
static size_t rest_width(const grid_t *grid)
{
    size_t rest = 0;
    for (size_t c = 1; c < grid->column_count; c++)
        rest += GAP + grid->widths[c];
    return rest;
}

/* What is kept of a cell that is too wide, after its "...". NULL if it fits. */
static const char *clipped_end(const char *text, size_t room)
{
    if (utf8_width(text) <= room)
        return NULL;
    while (utf8_width(text) > room - strlen("..."))
        utf8_next(&text);
    return text;
}

static bool clipping_confuses_rows(const grid_t *grid, size_t room)
{
    const cell_t *cells = grid->cells.items;
    for (size_t i = 0; i < grid->cells.count; i += grid->column_count) {
        const char *end = clipped_end(cells[i].text, room);
        for (size_t other = 0; end && other < i; other += grid->column_count)
            if (text_ends_with(cells[other].text, end) &&
                strcmp(cells[other].text, cells[i].text) != 0)
                return true;
    }
    return false;
}

static void clip_first_column(grid_t *grid, size_t room)
{
    if (clipping_confuses_rows(grid, room))
        return;
    grid->widths[0] = min_u64(grid->widths[0], room);
    for (size_t i = 0; i < grid->cells.count; i += grid->column_count) {
        char *whole = grid->cells.items[i].text;
        const char *end = clipped_end(whole, room);
        if (!end)
            continue;
        grid->cells.items[i].text = text_format("...%s", end);
        free(whole);
    }
}

static void write_grid(page_t *page, const table_t *table)
{
    grid_t grid = lay_out(page, table);
    size_t whole = page_width(page), spare = whole - min_u64(rest_width(&grid), whole);
    if (table->clipping && !page->markdown)
        clip_first_column(&grid, max_u64(spare, MIN_CLIPPED_WIDTH));
    else if (page->terminal_width) /* each part must have room beside the first column */
        clip_first_column(&grid, max_u64(max_u64(spare, whole * 2 / 3), MIN_CLIPPED_WIDTH));
    bool cut = (table->folding || page->terminal_width) && !page->markdown;
    size_t first = 1;
    do {
        size_t end = first, width = grid.widths[0];
        while (end < grid.column_count &&
               (!cut || end == first || width + GAP + grid.widths[end] <= whole))
            width += GAP + grid.widths[end++];
        write_part(page, &grid, first, end);
        first = end;
    } while (first < grid.column_count);

    for (size_t i = 0; i < grid.cells.count; i++)
        free(grid.cells.items[i].text);
    free(grid.cells.items);
    free(grid.widths);
}

void page_table(page_t *page, table_t *table)
{
    if (page->html)
        html_table(page->out, table);
    else
        write_grid(page, table);
    for (size_t i = 0; i < table->cells.count; i++) {
        free(table->cells.items[i].text);
        free(table->cells.items[i].link);
    }
    for (size_t i = 0; i < table->columns.count; i++)
        free(table->columns.items[i].title);
    free(table->cells.items);
    free(table->columns.items);
    *table = (table_t){0};
}
