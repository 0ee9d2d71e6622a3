/* Whole numbers as text that needs no escaping in JSON or in a script element. A number is digits
 * of base 45, lowest first; all but the last have 45 added. assets/replay.js reads them. */
#pragma once

#include "harness/base/text.h"

#define PACKED_BASE 45

static inline void packed_add(text_t *out, uint64_t number)
{
    char digits[16];
    size_t length = 0;
    do {
        uint64_t c = '#' + number % PACKED_BASE + (number >= PACKED_BASE ? PACKED_BASE : 0);
        c += c >= '<';
        c += c >= '\\';
        digits[length++] = (char)c;
    } while ((number /= PACKED_BASE) > 0);
    text_append(out, digits, length);
}

/* A step up or down, as 0, -1, 1, -2 and so on. */
static inline void packed_add_step(text_t *out, uint64_t from, uint64_t to)
{
    packed_add(out, to >= from ? 2 * (to - from) : 2 * (from - to) - 1);
}
