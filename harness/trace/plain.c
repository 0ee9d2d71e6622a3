/* Which request comes next, and how long its numbers are, cannot be predicted. So a line is looked
 * at whole, with no branch on either. Lines too long for that, and all lines on processors without
 * the instructions, are read a byte at a time. */
#include "harness/trace/plain.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* How many numbers follow each letter. */
static const uint8_t numbers_after[256] = {['f'] = 1, ['a'] = 2, ['r'] = 2, ['c'] = 2, ['w'] = 2};

/* Reads a space and a number, and returns what follows; or NULL. */
static const char *read_number(const char *cursor, uint64_t *number)
{
    enum { MAX_DIGITS = 18 }; /* so many cannot overflow */
    if (*cursor++ != ' ')
        return NULL;
    size_t length = 0;
    uint64_t value = 0;
    for (; length < MAX_DIGITS && cursor[length] >= '0' && cursor[length] <= '9'; length++)
        value = value * 10 + (uint64_t)(cursor[length] - '0');
    *number = value;
    return length > 0 ? cursor + length : NULL;
}

/* Returns the next line, or NULL if this one is not plain. */
static const char *read_bytewise(const char *line, statement_t *statement)
{
    unsigned numbers = numbers_after[(uint8_t)line[0]];
    statement->letter = line[0];
    statement->size = 0;
    const char *end = numbers > 0 ? read_number(line + 1, &statement->id) : NULL;
    if (end && numbers == 2)
        end = read_number(end, &statement->size);
    return end && *end == '\n' ? end + 1 : NULL;
}

typedef const char *line_reader_t(const char *line, statement_t *statement);

static inline __attribute__((always_inline)) size_t
read_batch(lines_t *lines, statement_t *statements, line_reader_t *read)
{
    const char *line = lines_peek(lines);
    size_t count = 0;
    for (const char *next; count < PLAIN_BATCH && (next = read(line, &statements[count])); count++)
        line = next;
    lines_skip(lines, line, count);
    return count;
}

#ifdef __x86_64__
#define WIDE __attribute__((target("avx2,bmi,bmi2")))
#define WORD_DIGITS 8

_Static_assert(LINES_PADDING >= 2 * sizeof(__m256i), "a vector is read at the end of the text");
_Static_assert(offsetof(statement_t, size) == offsetof(statement_t, id) + 8, "stored together");

/* The `length` bytes at `digits`, from 0 to 8 of them, at the top of a word. */
WIDE static inline long long top_aligned(const char *digits, unsigned length)
{
    uint64_t word = (uint64_t)_mm_cvtsi128_si64(_mm_loadu_si64(digits));
    return (long long)(_bzhi_u64(word, 8 * length) << (-8 * length & 63));
}

WIDE static inline const char *read_whole(const char *line, statement_t *statement)
{
    /* Bit i is about byte i + 2, where the id starts. */
    __m256i bytes = _mm256_loadu_si256((const __m256i_u *)(line + 2));
    unsigned end = _tzcnt_u32(
        (unsigned)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\n'))));
    __m256i shifted = _mm256_add_epi8(bytes, _mm256_set1_epi8(INT8_MAX - '9'));
    unsigned others =
        (unsigned)_mm256_movemask_epi8(_mm256_cmpgt_epi8(_mm256_set1_epi8(INT8_MAX - 9), shifted));

    /* With one number, the id stops at the end and the size has no digits. */
    unsigned id_length = _tzcnt_u32(others), numbers = numbers_after[(uint8_t)line[0]];
    unsigned size_length = end - id_length - (numbers - 1), has_size = numbers == 2;
    unsigned last_stop = _tzcnt_u32(others & (others - has_size));
    static const char id_stop[] = {'\0', '\n', ' '};
    if (numbers == 0 || line[1] != ' ' || id_length - 1 >= WORD_DIGITS ||
        line[2 + id_length] != id_stop[numbers] || last_stop != end ||
        size_length - has_size >= WORD_DIGITS)
        return read_bytewise(line, statement);

    /* Both numbers at once: digits to pairs, pairs to fours, fours to eights. */
    __m128i digits = _mm_and_si128(_mm_set_epi64x(top_aligned(line + 3 + id_length, size_length),
                                                  top_aligned(line + 2, id_length)),
                                   _mm_set1_epi8(0xf));
    __m128i pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
    __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
    __m128i eights =
        _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
    _mm_storeu_si128((__m128i_u *)((char *)statement + offsetof(statement_t, id)),
                     _mm_cvtepu32_epi64(eights));
    statement->letter = line[0];
    return line + 3 + end;
}

WIDE static size_t read_batch_wide(lines_t *lines, statement_t *statements)
{
    return read_batch(lines, statements, read_whole);
}
#endif

size_t plain_read(lines_t *lines, statement_t statements[PLAIN_BATCH])
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2"))
        return read_batch_wide(lines, statements);
#endif
    return read_batch(lines, statements, read_bytewise);
}
