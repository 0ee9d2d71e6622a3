/* A course's handout as a course. Most schools take a lab that mdriver knows and change only its
 * constants, which config.h and the Makefile give. Those files are read, and never run. */
#pragma once

#include "harness/subject/rules.h"

bool handout_is_in(const char *folder);

/* The built-in course that the handout derives from, with the handout's constants. `code` is that
 * of a submission, which helps to tell the course; it and `rival` may be NULL. NULL on an error. */
const course_t *handout_course(const char *folder, const char *code, const course_t **rival,
                               text_t *error);

/* The path of the handout's Makefile, for the caller to free; NULL if there is none. */
char *handout_makefile(const char *folder);

/* Adds, in words, what rules whose course is a handout's have from it, and what overrides that. */
void handout_describe(text_t *out, const rules_t *rules);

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

/* Adds the macros that a compiler for this width of pointer, and its headers, define. */
void target_predefine(definitions_t *macros, unsigned bits);
/* The size or else the alignment of a type, under those macros; 0 if the type is not known. */
unsigned target_measure(const definitions_t *macros, const char *type, bool wants_size);
/* What a command that only asks which system it is on would print; NULL for any other. */
const char *target_answer(const char *command);

/* Adds the macros of a header, as far as its conditionals allow. */
bool macros_read(definitions_t *macros, const char *path, text_t *error);
/* False unless the text is a constant expression, once its macros are expanded. */
bool macros_evaluate(const definitions_t *macros, const char *text, double *value);
/* Adds the string literals that the text expands to. */
void macros_strings(const definitions_t *macros, const char *text, strings_t *strings);

/* How a plain `make` would compile the allocator. */
typedef struct {
    const char *doubt; /* why that is not known; NULL if it is */
    bool is_partial;   /* it may have more flags, which only running make would show */
    strings_t flags;   /* its -D, -U and -std flags, in order */
    char *level;       /* its last -O flag, or NULL */
    unsigned bits;     /* from its last -m32 or -m64, or 0 */
    strings_t driver_flags;
    strings_t included; /* the files that the Makefile includes, by their paths in its folder */
} compilation_t;

/* Whether or not this succeeds, the caller frees `compilation`. */
bool compilation_find(compilation_t *compilation, const char *folder, const char *source,
                      text_t *error);
void compilation_free(compilation_t *compilation);
