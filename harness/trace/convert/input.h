/* Opens the file of a trace or a log: a plain one, a packed one, or a pipe. */
#pragma once

#include "harness/base/text.h"

#include <stdio.h>

typedef struct {
    const char *name; /* for messages */
    FILE *file;
    off_t start;  /* of the text in `file`, if that can seek */
    FILE *whole;  /* the text, once input_whole has been called */
    bool is_held; /* the start of the text, or all of it, is in `held` */
    text_t held;
    size_t given; /* of `held`, through `whole` */
} input_t;

/* "-" is standard input. Close it even after a failure. */
bool input_open(input_t *input, const char *path, text_t *error);
void input_close(input_t *input);

/* Calls `look` with a stream at the start of the text, which for a pipe ends after a few MiB. */
void input_peek(input_t *input, void (*look)(FILE *start, void *context), void *context);

/* All the text, which can be read just once. It belongs to the input. */
FILE *input_whole(input_t *input);
