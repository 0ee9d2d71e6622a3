/* A tree of named values, written as JSON or as CSV, so that the two have the same fields. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

typedef enum { VALUE_NULL, VALUE_LITERAL, VALUE_STRING, VALUE_OBJECT, VALUE_ARRAY } value_kind_t;

typedef struct value {
    value_kind_t kind;
    const char *key; /* not copied; NULL in an array */
    char *text;
    bool absent; /* an object that is null in JSON, and empty columns in CSV */
    LIST_OF(struct value *) members;
} value_t;

/* Each adds a member to `parent`. An object or array with no parent is a root. */
value_t *value_object(value_t *parent, const char *key);
value_t *value_array(value_t *parent, const char *key);
void value_string(value_t *parent, const char *key, const char *string); /* NULL is null */
void value_count(value_t *parent, const char *key, uint64_t count);
void value_number(value_t *parent, const char *key, double number); /* NAN is null */
void value_bool(value_t *parent, const char *key, bool truth);
void value_json(value_t *parent, const char *key, const char *json); /* as written before */

void value_write_json(const value_t *root, text_t *out);

/* A header, and a row for each object of an array; they must all have the same members. A nested
 * object's members become columns such as error_line, except that its "message" takes the
 * object's own name. Nested arrays are left out, and a text of several lines is joined. */
void value_write_csv(const value_t *rows, text_t *out);

void value_free(value_t *root);
