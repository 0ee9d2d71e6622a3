/* A string that grows. Errors travel up in one: a function that can fail takes a `text_t *error`,
 * describes the cause there and returns false. */
#ifndef MDRIVER_TEXT_H
#define MDRIVER_TEXT_H

#include "harness/base/base.h"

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

/* Replaces each `from`, which is not empty. */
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

bool text_ends_with(const char *string, const char *ending);

#endif
