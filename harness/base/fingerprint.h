/* Folds bytes into a number that tells versions apart. It is not cryptographic. The variants of a
 * trace are made from its fingerprint, so a change here would change grades. */
#pragma once

#include "harness/base/base.h"

#include <string.h>

static inline uint64_t fingerprint_bytes(uint64_t fingerprint, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, min_u64(size - at, sizeof word));
        fingerprint = mix64(fingerprint + word) + 1;
    }
    return mix64(fingerprint + size) + 1;
}

/* `string` may be NULL. */
static inline uint64_t fingerprint_string(uint64_t fingerprint, const char *string)
{
    return fingerprint_bytes(fingerprint, string, string ? strlen(string) : 0);
}
