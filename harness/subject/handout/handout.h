/* A course's handout as a course. Most schools take a lab that mdriver knows and change only its
 * constants, which config.h and the Makefile give. Those files are read, and never run. */
#pragma once

#include "harness/subject/course.h"

bool handout_is_in(const char *folder);

/* The built-in course that the handout derives from, with the handout's constants. `code` is that
 * of a submission, which helps to tell the course; it and `rival` may be NULL. NULL on an error. */
const course_t *handout_course(const char *folder, const char *code, const course_t **rival,
                               text_t *error);

/* The path of the handout's Makefile, for the caller to free; NULL if there is none. */
char *handout_makefile(const char *folder);

/* The rest is for the files of this folder. */

typedef struct {
    char *name, *value;
} definition_t;

/* Macros, or a Makefile's variables. */
typedef LIST_OF(definition_t) definitions_t;

/* NULL if it is not defined. */
const char *definitions_get(const definitions_t *definitions, const char *name);
/* A value of NULL removes it. */
void definitions_set(definitions_t *definitions, const char *name, const char *value);
void definitions_free(definitions_t *definitions);

/* The state of nested conditionals, in either language. All zero is outside any. */
typedef struct {
    unsigned depth;
    uint64_t skipping, taken; /* a bit for each depth */
} conditions_t;

void conditions_if(conditions_t *conditions, bool holds);
void conditions_else(conditions_t *conditions, bool holds);
void conditions_end(conditions_t *conditions);

/* Adds the file's lines, joining those that end in a backslash. */
bool definitions_read_lines(const char *path, strings_t *lines, text_t *error);

/* Adds the macros of a header, as far as its conditionals allow. */
bool macros_read(definitions_t *macros, const char *path, text_t *error);
/* False unless the text is a constant expression, once its macros are expanded. */
bool macros_evaluate(const definitions_t *macros, const char *text, double *value);
/* Adds the string literals that the text expands to. */
void macros_strings(const definitions_t *macros, const char *text, strings_t *strings);

/* Adds the words with which a plain `make` would compile `source`, and those for the driver. */
bool makefile_read(const char *path, const char *source, strings_t *flags, strings_t *driver_flags,
                   text_t *error);
