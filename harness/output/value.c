/* Builds a tree of named values, and writes it as JSON or as CSV. */
#include "harness/output/value.h"

#include "harness/base/escape.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static value_t *add(value_t *parent, const char *key, value_kind_t kind, char *text)
{
    value_t *value = memory_new(1, sizeof *value);
    *value = (value_t){.kind = kind, .key = key, .text = text};
    if (parent)
        LIST_PUSH(parent->members, value);
    return value;
}

value_t *value_object(value_t *parent, const char *key)
{
    return add(parent, key, VALUE_OBJECT, NULL);
}

value_t *value_array(value_t *parent, const char *key)
{
    return add(parent, key, VALUE_ARRAY, NULL);
}

void value_string(value_t *parent, const char *key, const char *string)
{
    add(parent, key, string ? VALUE_STRING : VALUE_NULL,
        string ? memory_copy_string(string) : NULL);
}

void value_count(value_t *parent, const char *key, uint64_t count)
{
    add(parent, key, VALUE_LITERAL, text_format("%" PRIu64, count));
}

void value_number(value_t *parent, const char *key, double number)
{
    if (!isfinite(number))
        add(parent, key, VALUE_NULL, NULL);
    else if (number == floor(number) && fabs(number) < 1e18)
        add(parent, key, VALUE_LITERAL, text_format("%.0f", number));
    else
        add(parent, key, VALUE_LITERAL, text_format("%.12g", number));
}

void value_bool(value_t *parent, const char *key, bool truth)
{
    add(parent, key, VALUE_LITERAL, memory_copy_string(truth ? "true" : "false"));
}

void value_json(value_t *parent, const char *key, const char *json)
{
    add(parent, key, VALUE_LITERAL,
        text_format("%.*s", (int)(strlen(json) - text_ends_with(json, "\n")), json));
}

/* The two outer levels have a line for each member, so that a result is one line. */
static void write_json(const value_t *value, int depth, text_t *out)
{
    if (value->kind == VALUE_NULL || value->absent) {
        text_add(out, "null");
    } else if (value->kind == VALUE_LITERAL) {
        text_add(out, value->text);
    } else if (value->kind == VALUE_STRING) {
        escape_json(out, value->text);
    } else {
        bool is_object = value->kind == VALUE_OBJECT;
        bool spread_out = depth < 2 && value->members.count > 0;
        text_add(out, is_object ? "{" : "[");
        for (size_t i = 0; i < value->members.count; i++) {
            if (i > 0)
                text_add(out, spread_out ? "," : ", ");
            if (spread_out)
                text_printf(out, "\n%*s", 2 * depth + 2, "");
            if (is_object) {
                escape_json(out, value->members.items[i]->key);
                text_add(out, ": ");
            }
            write_json(value->members.items[i], depth + 1, out);
        }
        if (spread_out)
            text_printf(out, "\n%*s", 2 * depth, "");
        text_add(out, is_object ? "}" : "]");
    }
}

void value_write_json(const value_t *root, text_t *out)
{
    write_json(root, 0, out);
    text_add(out, "\n");
}

static void write_cell(const value_t *value, text_t *out)
{
    if (value->kind == VALUE_LITERAL)
        text_add(out, value->text);
    if (value->kind != VALUE_STRING)
        return;
    text_t line = {0};
    for (const char *c = value->text; *c; c++) {
        bool is_detail = strncmp(c, "\n  ", 3) == 0;
        text_append(&line, is_detail ? " | " : c, is_detail ? 3 : 1);
        c += is_detail ? strspn(c + 1, " ") : 0;
    }
    escape_csv(out, text_string(&line));
    text_free(&line);
}

/* Each column is followed by a comma. */
static void write_columns(const value_t *object, bool as_header, text_t *out)
{
    for (size_t i = 0; i < object->members.count; i++) {
        const value_t *member = object->members.items[i];
        if (member->kind == VALUE_OBJECT)
            write_columns(member, as_header, out);
        if (member->kind == VALUE_OBJECT || member->kind == VALUE_ARRAY)
            continue;
        if (!as_header && !object->absent)
            write_cell(member, out);
        else if (as_header && object->key && strcmp(member->key, "message") != 0)
            text_printf(out, "%s_%s", object->key, member->key);
        else if (as_header)
            text_add(out, object->key ? object->key : member->key);
        text_add(out, ",");
    }
}

void value_write_csv(const value_t *rows, text_t *out)
{
    for (size_t line = 0; rows->members.count > 0 && line <= rows->members.count; line++) {
        write_columns(rows->members.items[line ? line - 1 : 0], line == 0, out);
        out->bytes[out->length - 1] = '\n';
    }
}

void value_free(value_t *root)
{
    for (size_t i = 0; i < root->members.count; i++)
        value_free(root->members.items[i]);
    free(root->members.items);
    free(root->text);
    free(root);
}
