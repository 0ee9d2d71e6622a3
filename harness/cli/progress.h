/* A line on standard error that says what is going on, if that is a terminal. */
#pragma once

#include "harness/base/text.h"

/* Redraws the line. */
void progress_show(const char *format, ...) PRINTF_LIKE(1);

/* As in "[3/40] checking mm.c on random.rep", where two are done. */
void progress_step(const char *activity, const char *allocator, const char *input, size_t done,
                   size_t total);

/* Wipes the line, if there is one, so that other output can follow. */
void progress_end(void);

/* The columns of the terminal that a stream goes to, or 0 if that is none or a dumb one. */
size_t terminal_width(int fd);
