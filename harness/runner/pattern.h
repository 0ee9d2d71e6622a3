/* The bytes that a checked pass keeps in each payload. They differ by seed and by offset, and each
 * has its top bit set, so that zeros, small sizes and pointers never pass for them. */
#ifndef MDRIVER_PATTERN_H
#define MDRIVER_PATTERN_H

#include "harness/base/base.h"

/* This seed stands for a payload of zeros, as calloc gives. */
#define PATTERN_ZEROS 0

/* A payload larger than this is sampled: its first MiB, its last page and pages spread between. */
#define PATTERN_WHOLE_LIMIT (64 * MIB)

static inline uint64_t pattern_seed(uint64_t request)
{
    return mix64(request + 1) | 1;
}

uint8_t pattern_byte(uint64_t seed, uint64_t offset);

/* Writes the pattern from offset `from` to the end of a payload. */
void pattern_fill(void *payload, uint64_t size, uint64_t seed, uint64_t from);

/* Of a payload that was filled at `size` bytes, the first wrong offset from `from` and below `to`,
 * or `to` if there is none. */
uint64_t pattern_verify(const void *payload, uint64_t size, uint64_t seed, uint64_t from,
                        uint64_t to);

#endif
