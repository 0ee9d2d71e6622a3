/* Files of `key = value` lines, read into a struct by a table. `#` starts a comment at the start of
 * a line or after a space. They may be saved in any way that lines.h can read. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

typedef enum {
    CONF_WORD,     /* char *: one word */
    CONF_WORDS,    /* strings_t: any number of words; the key may be repeated */
    CONF_LINES,    /* strings_t: the whole value; the key may be repeated */
    CONF_SIZE,     /* uint64_t: decimal with K, M, G or T, or hexadecimal after 0x */
    CONF_NUMBER,   /* double, not negative */
    CONF_DURATION, /* double: seconds, written as units_parse_duration reads them */
    CONF_RAMP,     /* ramp_t: two numbers, the second the larger */
    CONF_CHOICE,   /* an enum or unsigned: the index of one of the choices */
    CONF_FLAGS,    /* unsigned: a bit for each of the choices named */
    CONF_BOOL,     /* bool: yes or no */
} conf_type_t;

typedef struct {
    double low, high;
} ramp_t;

typedef struct {
    const char *key; /* NULL ends the table */
    conf_type_t type;
    size_t offset;
    const char *choices; /* separated by spaces */
    /* Optional. Given the value as written: NULL, or what it should have been. */
    const char *(*vet)(const char *value);
} conf_field_t;

/* Reads the file at `path`, or if that is NULL, the embedded file `name`. Keys that are left out
 * keep the values that `target` has. An error is "name:line: cause". */
bool conf_read(const char *path, const char *name, const conf_field_t *fields, void *target,
               text_t *error);

/* Frees what conf_read put in the target. */
void conf_free(const conf_field_t *fields, void *target);

/* Adds the words of a string, which spaces or tabs separate. */
void conf_split(strings_t *words, const char *string);
