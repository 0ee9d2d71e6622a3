/* A C file of a submission, read so that how it was saved makes no difference. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

/* Some labs keep their C files in the first of these folders, and their headers in the second. */
#define SOURCE_FOLDER "src"
#define HEADER_FOLDER "include"

typedef struct {
    /* For the compiler: plain lines, after a #line that names the original. */
    text_t text;
    /* For recognising it: no comments, and one space for each run of white space. */
    text_t code;
    strings_t includes; /* the names in its #include "..." lines, less any ./ */
} source_t;

/* Leaves something to free, even on failure. */
bool source_read(source_t *source, const char *path, text_t *error);
void source_free(source_t *source);

/* The folder of a source file, or the one above if that is a src/. The caller frees it. */
char *source_root(const char *path);

/* The name of the function whose body has this line, for the caller to free; NULL if none has. */
char *source_function_at(const source_t *source, uint64_t line);

/* Whether it holds the body of a function of this name. */
bool source_defines(const source_t *source, const char *function);
