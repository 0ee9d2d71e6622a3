/* Parses the commonest lines of a trace with vector instructions.
 * Which request comes next, and how long its numbers are, cannot be predicted. So a line is looked
 * at whole, with no branch on either. Lines too long for that, and all lines on processors without
 * the instructions, are read a byte at a time. */
#include "harness/trace/fast_read.h"

#include "harness/base/old_compilers.h"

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

/* Returns the next line, or NULL if this one is in another form. */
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

#ifdef __x86_64__
#define WIDE __attribute__((target("avx2,bmi,bmi2")))
#define WINDOW 64     /* bytes that are searched for line ends at once */
#define GROUP 4       /* lines that are expected in them */
#define WORD_DIGITS 8 /* the longest number that is read whole */

_Static_assert(LINES_PADDING >= WINDOW + 2 * WORD_DIGITS, "a window may start at the text's end");
_Static_assert(offsetof(statement_t, size) == offsetof(statement_t, id) + 8, "stored together");

/* A bit for each byte of the window that is `c`. */
WIDE static inline uint64_t find_all(const char *window, char c)
{
    const __m256i_u *halves = (const __m256i_u *)window;
    __m256i wanted = _mm256_set1_epi8(c);
    uint32_t low = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(halves[0], wanted));
    uint32_t high = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(halves[1], wanted));
    return (uint64_t)high << 32 | low;
}

WIDE static inline __m128i load_words(const void *low, const void *high)
{
    return _mm_unpacklo_epi64(_mm_loadl_epi64(low), _mm_loadl_epi64(high));
}

/* The line's LF is at `length`, and the first space or LF after its id's start is at `id_end`. */
WIDE static inline bool read_whole(const char *line, size_t id_end, size_t length,
                                   statement_t *statement)
{
    size_t id_length = id_end - 2, rest = length - id_end; /* a space and the size, or nothing */
    if (numbers_after[(uint8_t)line[0]] != 1 + (rest > 0) || line[1] != ' ' ||
        id_length - 1 >= WORD_DIGITS || rest == 1 || rest > 1 + WORD_DIGITS)
        return false;

    /* Eight of these indices, from the nth on, put n digits at the end of a word of zeros. */
    static const int8_t id_order[] = {-1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6, 7};
    static const int8_t size_order[] = {-1, -1, -1, -1, -1, -1, -1, -1, -1,
                                        8,  9,  10, 11, 12, 13, 14, 15};
    __m128i values = _mm_sub_epi8(load_words(line + 2, line + id_end + 1), _mm_set1_epi8('0'));
    __m128i digits = _mm_shuffle_epi8(values, load_words(id_order + id_length, size_order + rest));
    if (_mm_movemask_epi8(_mm_adds_epu8(digits, _mm_set1_epi8(INT8_MAX - 9))))
        return false;

    /* Both numbers at once: digits to pairs, pairs to fours, fours to eights. */
    __m128i pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
    __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
    __m128i eights =
        _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
    _mm_storeu_si128((__m128i_u *)((char *)statement + offsetof(statement_t, id)),
                     _mm_cvtepu32_epi64(eights));
    statement->letter = line[0];
    return true;
}

/* Advances `text` over as many groups of lines as it can, and returns the number of lines. One
 * search serves a group, so that no line waits for the one before it to be measured. */
WIDE static size_t read_groups(const char **text, statement_t *statements, size_t room)
{
    const char *window = *text;
    size_t count = 0;
    while (count + GROUP <= room) {
        uint64_t ends = find_all(window, '\n'), stops = ends | find_all(window, ' ');
        size_t start = 0;
        UNROLLED
        for (size_t i = 0; i < GROUP; i++, count++, ends &= ends - 1) {
            size_t end = _tzcnt_u64(ends);
            if (!ends || !read_whole(window + start, 2 + _tzcnt_u64(stops >> start >> 2),
                                     end - start, &statements[count])) {
                *text = window + start;
                return count;
            }
            start = end + 1;
        }
        window += start;
    }
    *text = window;
    return count;
}
#endif

size_t fast_read(lines_t *lines, statement_t statements[FAST_READ_BATCH])
{
    const char *line = lines_peek(lines);
    size_t count = 0;
    for (const char *next;; line = next, count++) {
#ifdef __x86_64__
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
            __builtin_cpu_supports("bmi2"))
            count += read_groups(&line, statements + count, FAST_READ_BATCH - count);
#endif
        if (count == FAST_READ_BATCH || !(next = read_bytewise(line, &statements[count])))
            break;
    }
    lines_skip(lines, line, count);
    return count;
}
