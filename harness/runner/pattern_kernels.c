/* The pattern's loops: portable ones, and wider ones for the x86-64 processors that have them. */
#include "harness/runner/pattern.h"

#include "harness/base/old_compilers.h"

#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a word's low byte must come first");

#define WORD sizeof(uint64_t)
#define INLINE static inline __attribute__((always_inline))

/* Filling and verifying are the same walk, and the compiler makes a loop for each action. A walk
 * returns the bits that differ, from all its words together. */
typedef enum { FILL, VERIFY, VERIFY_ZEROS } action_t;

INLINE uint64_t step_of(action_t action)
{
    return action == VERIFY_ZEROS ? 0 : PATTERN_STEP;
}

INLINE uint64_t top_of(action_t action)
{
    return action == VERIFY_ZEROS ? 0 : PATTERN_TOP_BITS;
}

INLINE uint64_t visit(action_t action, uint8_t *at, uint64_t expected, size_t size)
{
    uint64_t found = expected;
    if (action == FILL)
        memcpy(at, &expected, size);
    else
        memcpy(&found, at, size);
    return found ^ expected;
}

/* From `offset`, which starts a word, to `length`. */
INLINE uint64_t walk_words(action_t action, uint8_t *at, uint64_t offset, uint64_t length,
                           uint64_t first)
{
    uint64_t word = first + offset / WORD * step_of(action), wrong = 0;
    for (; offset + WORD <= length; offset += WORD, word += step_of(action))
        wrong |= visit(action, at + offset, word | top_of(action), WORD);
    if (length < WORD) {
        for (; offset < length; offset++)
            wrong |= visit(action, at + offset, (word | top_of(action)) >> offset * 8, 1);
        return wrong;
    }
    /* The last eight bytes overlap what is done, which saves a loop over the odd ones. */
    uint64_t bits = length % WORD * 8;
    uint64_t last = (word - step_of(action)) >> bits | word << 1 << (63 - bits);
    return wrong | visit(action, at + length - WORD, last | top_of(action), WORD);
}

/* The whole words between `at` and the next multiple of `width`. A vector that straddles two cache
 * lines costs twice as much. */
INLINE uint64_t lead_of(const uint8_t *at, uint64_t width)
{
    return -(uintptr_t)at & (width - WORD);
}

/* These are macros because compilers make poor code for vectors wider than the processor's. */
#define DEFINE_VISIT(name, TARGET, lanes_t)                                                        \
    TARGET INLINE lanes_t name(action_t action, uint8_t *at, lanes_t words)                        \
    {                                                                                              \
        lanes_t expected = words | top_of(action), found = expected;                               \
        if (action == FILL)                                                                        \
            memcpy(at, &expected, sizeof expected);                                                \
        else                                                                                       \
            memcpy(&found, at, sizeof found);                                                      \
        return found ^ expected;                                                                   \
    }

/* The last arguments number the lanes. The first and last vectors overlap the aligned ones. */
#define DEFINE_WALK(name, TARGET, lanes_t, ...)                                                    \
    DEFINE_VISIT(name##_visit, TARGET, lanes_t)                                                    \
    TARGET INLINE uint64_t name(action_t action, uint8_t *at, uint64_t length, uint64_t first)     \
    {                                                                                              \
        const uint64_t width = sizeof(lanes_t), step = step_of(action);                            \
        if (length < width)                                                                        \
            return walk_words(action, at, 0, length, first);                                       \
        lanes_t start = (lanes_t){__VA_ARGS__} * step + first;                                     \
        lanes_t wrong = name##_visit(action, at, start);                                           \
        uint64_t offset = lead_of(at + WORD, width) + WORD, last = (length - width) / WORD;        \
        lanes_t words = start + offset / WORD * step;                                              \
        UNROLLED for (; offset < last * WORD; offset += width, words += width / WORD * step)       \
            wrong |= name##_visit(action, at + offset, words);                                     \
        wrong |= name##_visit(action, at + last * WORD, start + last * step);                      \
        uint64_t any = walk_words(action, at, length / WORD * WORD, length, first);                \
        UNROLLED for (size_t lane = 0; lane < width / WORD; lane++) any |= wrong[lane];            \
        return any;                                                                                \
    }

/* A walk that verifies writes nothing, so the cast from const is safe. */
/* NOLINTBEGIN(bugprone-macro-parentheses): TARGET is an attribute */
#define DEFINE_KERNEL(name, TARGET, walk, usable)                                                  \
    static bool name##_is_usable(void)                                                             \
    {                                                                                              \
        return usable;                                                                             \
    }                                                                                              \
    TARGET static void name##_fill(uint8_t *at, uint64_t length, uint64_t first)                   \
    {                                                                                              \
        walk(FILL, at, length, first);                                                             \
    }                                                                                              \
    TARGET static bool name##_matches(const uint8_t *at, uint64_t length, uint64_t first,          \
                                      bool zeros)                                                  \
    {                                                                                              \
        uint8_t *bytes = (uint8_t *)(uintptr_t)at;                                                 \
        return !(zeros ? walk(VERIFY_ZEROS, bytes, length, 0)                                      \
                       : walk(VERIFY, bytes, length, first));                                      \
    }                                                                                              \
    static const pattern_kernel_t name = {#name, name##_is_usable, name##_fill, name##_matches}
/* NOLINTEND(bugprone-macro-parentheses) */

typedef uint64_t lanes2_t __attribute__((vector_size(16)));
DEFINE_WALK(walk_16, , lanes2_t, 0, 1)
DEFINE_KERNEL(portable, , walk_16, true);

#ifdef __x86_64__
/* A peer is run from a constructor, before the one that asks the processor. */
#define HAS(feature) (__builtin_cpu_init(), __builtin_cpu_supports(feature))

#define AVX2 __attribute__((target("avx2")))
typedef uint64_t lanes4_t __attribute__((vector_size(32)));
DEFINE_WALK(walk_32, AVX2, lanes4_t, 0, 1, 2, 3)
DEFINE_KERNEL(avx2, AVX2, walk_32, HAS("avx2"));

#define AVX512 __attribute__((target("avx512f,avx512bw,bmi2")))
typedef uint64_t lanes8_t __attribute__((vector_size(64)));
DEFINE_VISIT(visit_64, AVX512, lanes8_t)

/* Takes the first `count` bytes of the vector, up to 255. The others are not touched. */
AVX512 INLINE lanes8_t visit_masked(action_t action, uint8_t *at, lanes8_t words, uint64_t count)
{
    __m512i expected = (__m512i)(words | top_of(action)), found = expected;
    __mmask64 mask = _bzhi_u64(UINT64_MAX, (unsigned)count);
    if (action == FILL)
        _mm512_mask_storeu_epi8(at, mask, expected);
    else
        found = _mm512_mask_loadu_epi8(expected, mask, at);
    return (lanes8_t)(found ^ expected);
}

/* With masks, a payload of up to two vectors needs no branch on its size. */
AVX512 INLINE uint64_t walk_64(action_t action, uint8_t *at, uint64_t length, uint64_t first)
{
    const uint64_t width = sizeof(lanes8_t), step = step_of(action);
    lanes8_t words = (lanes8_t){0, 1, 2, 3, 4, 5, 6, 7} * step + first, wrong;
    uint64_t offset = min_u64(length, width);
    wrong = visit_masked(action, at, words, offset);
    if (length <= 2 * width) {
        words += width / WORD * step;
    } else {
        offset = lead_of(at + WORD, width) + WORD;
        words += offset / WORD * step;
        UNROLLED for (; offset < length - width; offset += width, words += width / WORD * step)
            wrong |= visit_64(action, at + offset, words);
    }
    wrong |= visit_masked(action, at + offset, words, length - offset);
    return _mm512_test_epi64_mask((__m512i)wrong, (__m512i)wrong);
}

/* The processors from before VBMI2 slow their clock after 64-byte vectors, and a timed pass may
 * come next. */
DEFINE_KERNEL(avx512, AVX512, walk_64, HAS("avx512bw") && CPU_HAS_VBMI2() && HAS("bmi2"));
#endif

const pattern_kernel_t *const pattern_kernels[] = {
#ifdef __x86_64__
    &avx512, &avx2,
#endif
    &portable, NULL};
