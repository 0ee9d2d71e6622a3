/* Numbers as people type and read them. */
#pragma once

#include "harness/base/base.h"

/* Each takes the whole string, and is false for a sign, an overflow or anything left over. */
bool units_parse_count(const char *string, uint64_t *count);
/* Bytes, or a number of K, M, G or T (powers of 1024), in either case, with B or iB if wished. */
bool units_parse_size(const char *string, uint64_t *bytes);
/* Digits with at most one decimal point. */
bool units_parse_decimal(const char *string, double *value);
/* Seconds; or numbers that each have a unit, as in "15m", "1.5 h" and "2 days 3 hours". */
bool units_parse_duration(const char *string, double *seconds);

/* A short string by value, for use within one expression: puts(units_count(n).text). */
typedef struct {
    char text[48];
} label_t;

label_t units_label(const char *format, ...) PRINTF_LIKE(1);
label_t units_count(uint64_t count);  /* 1,234,567 */
label_t units_bytes(uint64_t bytes);  /* 1 byte; 1,024 bytes */
label_t units_size(uint64_t bytes);   /* 1.50 MiB */
label_t units_option(uint64_t bytes); /* 4G: exact, and as units_parse_size reads it */
