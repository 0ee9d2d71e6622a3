/* Reads a text file line by line, however it was saved: LF, CRLF or CR; UTF-8, a one-byte code
 * page, UTF-16 or UTF-32, with or without a byte-order mark; with or without a final newline.
 * Memory is constant, and the file may be a pipe. */
#pragma once

#include "harness/base/text.h"

#include <stdio.h>

#define LINES_MAX_LENGTH ((size_t)65536) /* bytes, as UTF-8 and without the line ending */
#define LINES_MAX_COUNT ((uint64_t)4000000000)

typedef struct lines lines_t;

/* `name` is for messages. Both must outlive the reader, which does not close the file. */
lines_t *lines_open(FILE *file, const char *name);
void lines_close(lines_t *lines);

/* From now on a line past the limit is no error, but loses text after its start. */
void lines_cut_long_ones(lines_t *lines);

typedef enum { LINES_LINE, LINES_END, LINES_ERROR } lines_status_t;

/* Gives the next line, which is terminated, has no line ending, and lasts until the next call.
 * A read error, binary data or a passed limit is LINES_ERROR, described as "name:line: cause". */
lines_status_t lines_next(lines_t *lines, char **line, text_t *error);

/* For a reader that finds the ends of lines itself: the text in memory that is not yet given out.
 * It is UTF-8 with LF, and it stops at a zero byte, maybe in the middle of a line or at once.
 * LINES_PADDING bytes can be read from that zero on; what they hold means nothing. */
#define LINES_PADDING 128
const char *lines_peek(lines_t *lines);

/* Takes `count` whole lines of that text, each within LINES_MAX_LENGTH, as given out. `next` is
 * just past the last one's LF. */
void lines_skip(lines_t *lines, const char *next, uint64_t count);

/* The number of the line last given, counting from 1. */
uint64_t lines_number(const lines_t *lines);

/* Steps over white space, which includes no-break and zero-width spaces. */
const char *lines_skip_space(const char *cursor);

/* For a reader that must know where each character lies in the file. */
typedef struct {
    size_t unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
} encoding_t;

encoding_t lines_detect_encoding(const unsigned char *bytes, size_t count);
uint32_t lines_read_unit(const unsigned char *bytes, encoding_t encoding);

/* A copy of the text from `start` to `end`, without the white space at either end. */
char *lines_trimmed(const char *start, const char *end);
