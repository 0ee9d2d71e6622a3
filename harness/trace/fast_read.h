/* A short cut through the syntax of read.c for the lines that programs write: "a 12 345", "f 12",
 * and r, c and w like a. It refuses nothing and decides nothing: a line in any other form is left
 * to the general reader. */
#pragma once

#include "harness/base/lines.h"
#include "harness/trace/builder.h"

#define FAST_READ_BATCH 128

/* Takes the lines of that form that come next and are in memory, and returns how many, which may be
 * none. It sets only the letter, id and size of their statements. */
size_t fast_read(lines_t *lines, statement_t statements[FAST_READ_BATCH]);
