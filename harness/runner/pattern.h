/* The bytes that a checked pass keeps in each payload. They differ by seed and by offset, and each
 * has its top bit set, so that zeros, small sizes and pointers never pass for them. */
#pragma once

#include "harness/base/base.h"

/* This seed stands for a payload of zeros, as calloc gives. */
#define PATTERN_ZEROS 0

/* A payload larger than this is sampled: its first MiB, its last page and pages spread between. */
#define PATTERN_WHOLE_LIMIT (64 * MIB)

/* From now on only the first and last few bytes of each payload carry the pattern. */
void pattern_keep_to_ends(void);
/* Whether every byte of a payload of this size does. */
bool pattern_is_whole(uint64_t size);

/* Word k of a payload is (seed + k * PATTERN_STEP) | PATTERN_TOP_BITS: an addition a vector. */
#define PATTERN_STEP ((uint64_t)0x9e3779b97f4a7c15)
#define PATTERN_TOP_BITS ((uint64_t)0x8080808080808080)

static inline uint64_t pattern_seed(uint64_t request)
{
    return mix64(request + 1) | 1;
}

uint8_t pattern_byte(uint64_t seed, uint64_t offset);

/* Writes the pattern from offset `from` to the end of a payload. Not for PATTERN_ZEROS. */
void pattern_fill(void *payload, uint64_t size, uint64_t seed, uint64_t from);

/* Of a payload that was filled at `size` bytes, the first wrong offset from `from` and below `to`,
 * or `to` if there is none. */
uint64_t pattern_verify(const void *payload, uint64_t size, uint64_t seed, uint64_t from,
                        uint64_t to);

/* The loops for one instruction set. Each takes `length` bytes that start a word of the pattern,
 * whose value before its top bits are set is `first`. With `zeros`, that must be 0. */
typedef struct {
    const char *name;
    bool (*is_usable)(void);
    void (*fill)(uint8_t *at, uint64_t length, uint64_t first);
    bool (*matches)(const uint8_t *at, uint64_t length, uint64_t first, bool zeros);
} pattern_kernel_t;

/* The fastest first. The last is portable, and a NULL follows it. */
extern const pattern_kernel_t *const pattern_kernels[];

/* The kernel in use: the first usable one, unless a test or benchmark has chosen another. */
const pattern_kernel_t *pattern_kernel(void);
void pattern_choose_kernel(const pattern_kernel_t *chosen);
