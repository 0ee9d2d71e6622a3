/* Parses and formats counts and sizes, such as 1,024 and 4G. */
#include "harness/base/units.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char prefixes[] = "KMGTPE";

/* Returns what follows the digits, or NULL. */
static const char *parse_digits(const char *string, uint64_t *value)
{
    if (!isdigit((unsigned char)*string))
        return NULL;
    for (*value = 0; isdigit((unsigned char)*string); string++)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, *string - '0', value))
            return NULL;
    return string;
}

bool units_parse_count(const char *string, uint64_t *count)
{
    const char *rest = parse_digits(string, count);
    return rest && *rest == '\0';
}

bool units_parse_size(const char *string, uint64_t *bytes)
{
    const char *rest = parse_digits(string, bytes);
    if (!rest)
        return false;
    const char *prefix = *rest ? strchr(prefixes, toupper((unsigned char)*rest)) : NULL;
    if (prefix) {
        if (__builtin_mul_overflow(*bytes, KIB << 10 * (prefix - prefixes), bytes))
            return false;
        if (strcasecmp(++rest, "iB") == 0)
            return true;
    }
    return *rest == '\0' || strcasecmp(rest, "B") == 0;
}

bool units_parse_decimal(const char *string, double *value)
{
    char *rest;
    *value = strtod(string, &rest);
    return rest != string && *rest == '\0' && string[strspn(string, "0123456789.")] == '\0';
}

bool units_parse_duration(const char *string, double *seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"seconds", 1},  {"secs", 1},     {"minutes", 60},   {"mins", 60},
                 {"hours", 3600}, {"days", 86400}, {"weeks", 604800}, {"years", 31536000}};
    if (units_parse_decimal(string, seconds))
        return true;
    *seconds = 0;
    do {
        size_t digits = strspn(string, "0123456789."), letters = 0, unit = 0;
        double number;
        if (!units_parse_decimal(units_label("%.*s", (int)digits, string).text, &number))
            return false;
        string += digits + strspn(string + digits, " ");
        while (isalpha((unsigned char)string[letters]))
            letters++;
        while (unit < COUNT_OF(units) && strncasecmp(units[unit].name, string, letters) != 0)
            unit++;
        if (letters == 0 || unit == COUNT_OF(units))
            return false;
        *seconds += number * units[unit].seconds;
        string += letters + strspn(string + letters, " ");
    } while (*string);
    return true;
}

label_t units_label(const char *format, ...)
{
    label_t label;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(label.text, sizeof label.text, format, arguments);
    va_end(arguments);
    return label;
}

label_t units_count(uint64_t count)
{
    label_t digits = units_label("%" PRIu64, count), grouped = {{0}};
    size_t length = strlen(digits.text), used = 0;
    for (size_t i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            grouped.text[used++] = ',';
        grouped.text[used++] = digits.text[i];
    }
    return grouped;
}

label_t units_bytes(uint64_t bytes)
{
    return units_label("%s byte%s", units_count(bytes).text, plural(bytes));
}

label_t units_size(uint64_t bytes)
{
    if (bytes < KIB)
        return units_label("%" PRIu64 " B", bytes);
    unsigned power = floor_log2(bytes) / 10;
    double scaled = (double)bytes / (double)((uint64_t)1 << 10 * power);
    return units_label("%.*f %ciB", (scaled < 9.995) + (scaled < 99.95), scaled,
                       prefixes[power - 1]);
}

label_t units_option(uint64_t bytes)
{
    int power = 0;
    for (; power < 4 && bytes >= KIB && bytes % KIB == 0; power++)
        bytes /= KIB;
    return units_label("%" PRIu64 "%.*s", bytes, power > 0, prefixes + (power ? power - 1 : 0));
}
