/* mdriver list */
#include "harness/cli/output.h"
#include "harness/load/builtin.h"

static void write_page(text_t *out)
{
    page_t page = output_page(out);
    table_t table = {0};
    table_column(&table, "allocator", false);
    table_column(&table, "design", false);
    for (size_t i = 0; i < builtin_count(); i++) {
        const allocator_t *allocator = builtin_at(i);
        table_cell(&table, TONE_PLAIN, "%s", allocator->name);
        table_cell(&table, TONE_PLAIN, "%s", allocator->summary ? allocator->summary : "");
    }
    page_table(&page, &table);
}

static void write_data(text_t *out)
{
    value_t *root = value_object(NULL, NULL);
    value_count(root, "schema", 1);
    value_t *rows = value_array(root, "allocators");
    for (size_t i = 0; i < builtin_count(); i++) {
        value_t *row = value_object(rows, NULL);
        value_string(row, "name", builtin_at(i)->name);
        value_string(row, "summary", builtin_at(i)->summary);
    }
    output_data(root, rows, out);
}

static int run(const strings_t *arguments, text_t *error)
{
    (void)arguments;
    text_t out = {0};
    (output_is_data() ? write_data : write_page)(&out);
    return output_deliver(&out, EXIT_ALL_OK, error);
}

static const command_t command_list = {
    .name = "list",
    .summary = "describe the built-in allocators",
    .usage = "[options]",
    .options = (const option_t *const[]){&option_format, &option_output, NULL},
    .run = run,
};
COMMAND_REGISTER(command_list)
