/* `mdriver list` describes the built-in allocators, and the keys that vary their designs. */
#include "harness/base/escape.h"
#include "harness/cli/output.h"
#include "harness/subject/builtin.h"
#include "harness/subject/keys.h"

#include <limits.h>
#include <string.h>

static const allocator_key_t *keys_of(size_t design)
{
    static const allocator_key_t none = {0};
    const allocator_key_t *keys = builtin_keyed(builtin_at(design))->keys;
    return keys ? keys : &none;
}

/* Designs that share a key have a copy each. */
static bool has_key(size_t design, const allocator_key_t *wanted)
{
    for (const allocator_key_t *key = keys_of(design); key->name; key++)
        if (strcmp(key->name, wanted->name) == 0 && strcmp(key->help, wanted->help) == 0)
            return true;
    return false;
}

/* Text that is wider than `room` goes on in the next row. */
static void add_rows(table_t *table, const char *name, tone_t tone, const char *text, size_t room)
{
    size_t length = text_line_length(text, room);
    table_cell(table, TONE_PLAIN, "%s", name);
    table_cell(table, tone, "%.*s", (int)length, text);
    if (text[length])
        add_rows(table, "", tone, text + length + 1, room);
}

static void add_design(table_t *table, size_t design, size_t room)
{
    const allocator_t *allocator = builtin_at(design);
    add_rows(table, allocator->name, TONE_PLAIN, allocator->summary ? allocator->summary : "",
             room);
    if (!keys_of(design)->name)
        return;
    text_t names = {0};
    text_add(&names, "  keys:");
    for (const allocator_key_t *key = keys_of(design); key->name; key++)
        text_printf(&names, " %s", key->name);
    add_rows(table, "", TONE_FAINT, text_string(&names), room);
    text_free(&names);
}

static void add_new_keys(table_t *table, size_t design)
{
    for (const allocator_key_t *key = keys_of(design); key->name; key++) {
        size_t first = 0;
        while (!has_key(first, key))
            first++;
        if (first < design)
            continue;
        text_t form = {0};
        keys_describe(&form, key);
        if (!key->choices)
            text_printf(&form, " (%zu)", key->fallback);
        table_cell(table, TONE_PLAIN, "%s", text_string(&form));
        table_cell(table, TONE_PLAIN, "%s", key->help);
        text_free(&form);
    }
}

static void write_page(text_t *out)
{
    page_t page = output_page(out);
    table_t designs = {0}, keys = {0};
    table_column(&designs, "allocator", false);
    table_column(&designs, "design", false);
    table_column(&keys, "key", false);
    table_column(&keys, "meaning", false);
    size_t taken = 0;
    for (size_t i = 0; i < builtin_count(); i++)
        taken = max_u64(taken, strlen(builtin_at(i)->name) + 2);
    for (size_t i = 0; i < builtin_count(); i++) {
        add_design(&designs, i, max_u64(page_width(&page), 2 * taken) - taken);
        add_new_keys(&keys, i);
    }
    page_table(&page, &designs);
    page_table(&page, &keys);
    page_sentence(&page, TONE_PLAIN,
                  "The default comes first, or in brackets. Try -m explicit-lifo:footer=free.");
    enum { COURSES_A_LINE = 8 };
    text_t courses = {0};
    for (size_t i = 0; course_at(i); i++) {
        text_add(&courses, i == 0 ? "Courses:" : i % COURSES_A_LINE ? "" : "\n        ");
        text_add(&courses, " ");
        escape_line(&courses, course_at(i)->key);
    }
    text_add(&courses, "\n");
    page_verbatim(&page, TONE_PLAIN, text_string(&courses));
    text_free(&courses);
}

static void write_key(value_t *keys, const allocator_key_t *key)
{
    value_t *entry = value_object(keys, NULL);
    value_string(entry, "name", key->name);
    value_string(entry, "help", key->help);
    if (!key->choices) {
        value_count(entry, "default", key->fallback);
        value_string(entry, "choices", NULL);
        return;
    }
    value_string(entry, "default", key->choices[0]);
    value_t *choices = value_array(entry, "choices");
    for (size_t i = 0; key->choices[i]; i++)
        value_string(choices, NULL, key->choices[i]);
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
        value_t *keys = value_array(row, "keys");
        for (const allocator_key_t *key = keys_of(i); key->name; key++)
            write_key(keys, key);
    }
    value_t *courses = value_array(root, "courses");
    for (size_t i = 0; course_at(i); i++)
        value_string(courses, NULL, course_at(i)->key);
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
    .summary = "describe the built-in allocators, and name the courses",
    .usage = "[options]",
    .examples = EXAMPLES({"", "the names that -m and --course take"}),
    .options = OPTIONS(&option_format, &option_output),
    .run = run,
};
COMMAND_REGISTER(command_list)
