/* A string that grows. Errors travel up in one: a function that can fail takes a `text_t *error`,
 * describes the cause there and returns false. */
#pragma once

#include "harness/base/base.h"

#include <inttypes.h>
#include <stdarg.h>

/* All zero is the empty string. */
typedef struct {
    char *bytes;
    size_t length, capacity;
} text_t;

void text_append(text_t *text, const char *bytes, size_t length);
void text_add(text_t *text, const char *string);
void text_printf(text_t *text, const char *format, ...) PRINTF_LIKE(2);
void text_vprintf(text_t *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* In a function whose parameters end with `format, ...`: adds what printf would make of them. */
#define TEXT_ADD_ARGUMENTS(text, format)                                                           \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        text_vprintf(text, format, arguments);                                                     \
        va_end(arguments);                                                                         \
    } while (0)

/* Replaces each `from`, which is not empty: in a string as it is added, or in the whole text. */
void text_add_replacing(text_t *text, const char *string, const char *from, const char *to);
void text_replace(text_t *text, const char *from, const char *to);

/* Valid until the text next changes. */
const char *text_string(const text_t *text);

/* Hands the string to the caller to free, and leaves the text empty. */
char *text_take(text_t *text);
void text_free(text_t *text);

/* A new string for the caller to free. */
char *text_format(const char *format, ...) PRINTF_LIKE(1);

/* Describes an error and is false: `return FAIL(error, "...")`. */
#define FAIL(error, ...) (text_printf((error), __VA_ARGS__), false)
/* The same, with "name:line: " first. */
#define FAIL_AT(error, name, line, ...)                                                            \
    (text_printf((error), "%s:%" PRIu64 ": ", name, line), FAIL(error, __VA_ARGS__))

/* How many bytes of a string go on a line that has `room` for so many: up to a newline, or else to
 * the last space that fits. A word that is too long is not cut. */
size_t text_line_length(const char *string, size_t room);

/* Adds a string, broken at spaces into lines that end by column `width`. It goes on from where the
 * text's last line ends, and the lines after that are indented. */
void text_add_wrapped(text_t *text, const char *string, size_t indent, size_t width);

bool text_starts_with(const char *string, const char *start);
bool text_ends_with(const char *string, const char *ending);
