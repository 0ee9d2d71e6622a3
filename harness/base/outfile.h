/* Writes results to a file or to standard output. A regular file is replaced whole or not at
 * all. */
#pragma once

#include "harness/base/text.h"

#include <stdio.h>

/* How the name of a file starts until it is complete. */
#define OUTFILE_TEMPORARY ".mdriver-"

typedef struct {
    FILE *stream;
    const char *name;
    char *target, *temporary; /* NULL when the stream is written in place */
} outfile_t;

/* In each of these a path of NULL or "-" is standard output. */
bool outfile_is_stdout(const char *path);

/* Whether the path is a device, a pipe or an open file, which is added to and not replaced. */
bool outfile_is_in_place(const char *path);

/* Whether the path can be written, so that a long run need not end in finding that it cannot. */
bool outfile_check(const char *path, text_t *error);

bool outfile_open(outfile_t *out, const char *path, text_t *error);

/* Puts the file in place. If any write failed it reports that, and the old file stays. */
bool outfile_commit(outfile_t *out, text_t *error);

/* Open, write and commit. */
bool outfile_write(const char *path, const text_t *content, text_t *error);
