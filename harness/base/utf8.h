/* Reads and writes UTF-8, whatever the locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UTF8_INVALID UINT32_MAX

/* Decodes the character at *cursor and steps over it. A byte that starts no valid character is
 * stepped over alone, as UTF8_INVALID. Never reads past an ASCII byte, such as a terminator. */
uint32_t utf8_next(const char **cursor);

bool utf8_is_valid(const char *string);

/* Writes at most four bytes, and returns how many. */
size_t utf8_encode(uint32_t character, char *to);

/* The terminal columns that a string takes. */
size_t utf8_width(const char *string);
