/* Word k of a payload is (seed + k * STEP) | TOP_BITS, which takes one addition for each vector. */
#include "harness/runner/pattern.h"

#include <string.h>

#define STEP ((uint64_t)0x9e3779b97f4a7c15)
#define TOP_BITS ((uint64_t)0x8080808080808080)
#define WORD sizeof(uint64_t)

#define SAMPLED_HEAD MIB
#define WINDOW ((uint64_t)4096)
#define WINDOWS 256

typedef uint64_t lanes_t __attribute__((vector_size(32)));
#define LANES (sizeof(lanes_t) / WORD)

static uint64_t word_at(uint64_t seed, uint64_t index)
{
    return seed == PATTERN_ZEROS ? 0 : (seed + index * STEP) | TOP_BITS;
}

uint8_t pattern_byte(uint64_t seed, uint64_t offset)
{
    uint64_t word = word_at(seed, offset / WORD);
    uint8_t bytes[WORD];
    memcpy(bytes, &word, WORD);
    return bytes[offset % WORD];
}

/* The two kernels take `count` vectors from word `index` on. Verifying says only whether all is
 * well, so that its loop has no branch but its own. */
static inline __attribute__((always_inline)) void fill_vectors(uint8_t *payload, uint64_t seed,
                                                               uint64_t index, uint64_t count)
{
    lanes_t words = (lanes_t){0, STEP, 2 * STEP, 3 * STEP} + (seed + index * STEP);
    for (uint8_t *at = payload + index * WORD; count > 0; count--, at += sizeof words) {
        lanes_t stored = words | TOP_BITS;
        memcpy(at, &stored, sizeof stored);
        words += LANES * STEP;
    }
}

static inline __attribute__((always_inline)) bool
vectors_match(const uint8_t *payload, uint64_t seed, uint64_t index, uint64_t count)
{
    uint64_t step = seed == PATTERN_ZEROS ? 0 : STEP, top = seed == PATTERN_ZEROS ? 0 : TOP_BITS;
    lanes_t words = (lanes_t){0, step, 2 * step, 3 * step} + (seed + index * step), wrong = {0};
    for (const uint8_t *at = payload + index * WORD; count > 0; count--, at += sizeof words) {
        lanes_t found;
        memcpy(&found, at, sizeof found);
        wrong |= found ^ (words | top);
        words += LANES * step;
    }
    return (wrong[0] | wrong[1] | wrong[2] | wrong[3]) == 0;
}

#ifdef __x86_64__
#define WIDE __attribute__((target("avx2")))
#define HAS_WIDE __builtin_cpu_supports("avx2")
#else
#define WIDE
#define HAS_WIDE false
#endif

WIDE static void fill_wide(uint8_t *payload, uint64_t seed, uint64_t index, uint64_t count)
{
    fill_vectors(payload, seed, index, count);
}

WIDE static bool wide_match(const uint8_t *payload, uint64_t seed, uint64_t index, uint64_t count)
{
    return vectors_match(payload, seed, index, count);
}

static void fill_range(uint8_t *payload, uint64_t seed, uint64_t from, uint64_t to)
{
    for (; from < to && from % WORD != 0; from++)
        payload[from] = pattern_byte(seed, from);
    uint64_t vectors = from < to ? (to - from) / sizeof(lanes_t) : 0;
    if (vectors > 0 && HAS_WIDE)
        fill_wide(payload, seed, from / WORD, vectors);
    else
        fill_vectors(payload, seed, from / WORD, vectors);
    for (from += vectors * sizeof(lanes_t); from + WORD <= to; from += WORD) {
        uint64_t word = word_at(seed, from / WORD);
        memcpy(payload + from, &word, WORD);
    }
    for (; from < to; from++)
        payload[from] = pattern_byte(seed, from);
}

static uint64_t verify_range(const uint8_t *payload, uint64_t seed, uint64_t from, uint64_t to)
{
    for (; from < to && from % WORD != 0; from++)
        if (payload[from] != pattern_byte(seed, from))
            return from;
    uint64_t vectors = from < to ? (to - from) / sizeof(lanes_t) : 0;
    if (vectors > 0 && (HAS_WIDE ? wide_match(payload, seed, from / WORD, vectors)
                                 : vectors_match(payload, seed, from / WORD, vectors)))
        from += vectors * sizeof(lanes_t);
    for (; from + WORD <= to; from += WORD) {
        uint64_t word = word_at(seed, from / WORD);
        if (memcmp(payload + from, &word, WORD) != 0)
            break;
    }
    for (; from < to; from++)
        if (payload[from] != pattern_byte(seed, from))
            return from;
    return to;
}

/* Moves *from up to the next byte that carries the pattern, and returns the end of that run. */
static uint64_t next_run(uint64_t size, uint64_t *from)
{
    if (size <= PATTERN_WHOLE_LIMIT)
        return size;
    if (*from < SAMPLED_HEAD)
        return SAMPLED_HEAD;
    uint64_t stride = align_up(size / WINDOWS, WINDOW);
    uint64_t start =
        *from % stride < WINDOW ? *from - *from % stride : (*from / stride + 1) * stride;
    start = min_u64(start, size - WINDOW);
    *from = max_u64(*from, start);
    return start + WINDOW;
}

void pattern_fill(void *payload, uint64_t size, uint64_t seed, uint64_t from)
{
    for (uint64_t end; from < size; from = end) {
        end = next_run(size, &from);
        fill_range(payload, seed, from, end);
    }
}

uint64_t pattern_verify(const void *payload, uint64_t size, uint64_t seed, uint64_t from,
                        uint64_t to)
{
    for (uint64_t end; from < to; from = end) {
        end = min_u64(next_run(size, &from), to);
        uint64_t wrong = verify_range(payload, seed, from, end);
        if (wrong < end)
            return wrong;
    }
    return to;
}
