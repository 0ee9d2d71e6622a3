/* Reads a text file in chunks, turns them into UTF-8 with LF endings, and gives out the lines. */
#include "harness/base/lines.h"

#include "harness/base/huge_array.h"
#include "harness/base/units.h"
#include "harness/base/utf8.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define CHUNK ((size_t)65536) /* a multiple of every code unit's size */

struct lines {
    FILE *file;
    const char *name;
    uint64_t number;
    encoding_t encoding; /* its unit is 0 until the first chunk is read */
    bool after_cr;
    bool ended;
    bool cuts_long_lines;
    const char *defect; /* why the text stops at `end`, if that is not the end of the file */
    char *start, *end;  /* what is decoded and not yet given out */
    unsigned char raw[CHUNK];
    char decoded[LINES_MAX_LENGTH + 2 * CHUNK + 1 + LINES_PADDING];
};

lines_t *lines_open(FILE *file, const char *name)
{
    lines_t *lines = huge_array_new(REGION_BRIEF, 1, sizeof *lines);
    lines->file = file;
    lines->name = name;
    lines->start = lines->end = lines->decoded;
    return lines;
}

void lines_close(lines_t *lines)
{
    huge_array_release(lines);
}

void lines_cut_long_ones(lines_t *lines)
{
    lines->cuts_long_lines = true;
}

uint64_t lines_number(const lines_t *lines)
{
    return lines->number;
}

uint32_t lines_read_unit(const unsigned char *bytes, encoding_t encoding)
{
    uint32_t value = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        value = value << 8 | bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
    return value;
}

/* A wide encoding shows in a byte-order mark, or else in the zeros of an ASCII first character. */
encoding_t lines_detect_encoding(const unsigned char *bytes, size_t count)
{
    static const encoding_t wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < COUNT_OF(wide); i++) {
        uint32_t first = count >= wide[i].unit ? lines_read_unit(bytes, wide[i]) : 0;
        if (first == 0xfeff || (first >= '\t' && first < 0x7f))
            return wide[i];
    }
    return (encoding_t){1, false};
}

/* Turns the chunk at `end` into UTF-8 and returns its length. Halves of surrogate pairs become
 * U+FFFD: in the formats read here such characters can stand only in comments. */
static size_t transcode(lines_t *lines, size_t count)
{
    size_t unit = lines->encoding.unit, length = 0;
    if (unit == 1)
        return count;
    memcpy(lines->raw, lines->end, count);
    for (size_t i = 0; i + unit <= count; i += unit) {
        uint32_t c = lines_read_unit(lines->raw + i, lines->encoding);
        bool valid = c < 0xd800 || (c > 0xdfff && c <= 0x10ffff);
        length += utf8_encode(valid ? c : 0xfffd, lines->end + length);
    }
    if (count % unit != 0)
        lines->defect = "the file ends in the middle of a character: it is cut short, or binary";
    return length;
}

/* Turns CRLF and CR into LF, in place, and returns the new length. */
static size_t unify_line_endings(lines_t *lines, char *bytes, size_t length)
{
    if (!lines->after_cr && !memchr(bytes, '\r', length))
        return length;
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        char c = bytes[i];
        if (c != '\n' || !lines->after_cr)
            bytes[kept++] = (char)(c == '\r' ? '\n' : c);
        lines->after_cr = c == '\r';
    }
    return kept;
}

static void read_chunk(lines_t *lines)
{
    size_t pending = (size_t)(lines->end - lines->start);
    lines->start = memmove(lines->decoded, lines->start, pending);
    lines->end = lines->start + pending;

    unsigned char *bytes = (unsigned char *)lines->end;
    size_t count = fread(bytes, 1, CHUNK, lines->file);
    lines->ended = count < CHUNK;
    if (ferror(lines->file))
        lines->defect = strerror(errno);
    if (lines->encoding.unit == 0) {
        lines->encoding = lines_detect_encoding(bytes, count);
        if (count >= 2 && bytes[0] == 0x1f && bytes[1] == 0x8b) {
            lines->defect = "the file is compressed with gzip; unpack it first";
            return;
        }
    }

    size_t length = transcode(lines, count);
    const char *zero = memchr(lines->end, '\0', length);
    if (zero) {
        length = (size_t)(zero - lines->end);
        lines->defect = "this is binary data, not text: it holds a zero byte";
    }
    lines->end += unify_line_endings(lines, lines->end, length);
}

static lines_status_t refuse(const lines_t *lines, text_t *error, const char *cause,
                             const char *limit)
{
    text_printf(error, "%s:%" PRIu64 ": %s%s", lines->name, lines->number + 1, cause, limit);
    return LINES_ERROR;
}

lines_status_t lines_next(lines_t *lines, char **line, text_t *error)
{
    char *newline;
    for (;;) {
        size_t pending = (size_t)(lines->end - lines->start);
        newline = memchr(lines->start, '\n', pending);
        bool is_long = (newline ? (size_t)(newline - lines->start) : pending) > LINES_MAX_LENGTH;
        if (is_long && lines->cuts_long_lines && !newline)
            lines->end = lines->start + LINES_MAX_LENGTH;
        if (is_long && !lines->cuts_long_lines)
            return refuse(lines, error, "the line is longer than the limit of ",
                          units_bytes(LINES_MAX_LENGTH).text);
        if (newline)
            break;
        if (lines->defect)
            return refuse(lines, error, lines->defect, "");
        if (!lines->ended)
            read_chunk(lines);
        else if (pending > 0)
            *lines->end++ = '\n';
        else
            return LINES_END;
    }
    if (lines->number == LINES_MAX_COUNT)
        return refuse(lines, error, "the file has more lines than the limit of ",
                      units_count(LINES_MAX_COUNT).text);
    *newline = '\0';
    *line = lines->start;
    lines->start = newline + 1;
    lines->number++;
    return LINES_LINE;
}

const char *lines_peek(lines_t *lines)
{
    /* Near the limit on lines, lines_next must count them one by one. */
    if (LINES_MAX_COUNT - lines->number < sizeof lines->decoded) {
        static const char nothing[LINES_PADDING];
        return nothing;
    }
    *lines->end = '\0';
    return lines->start;
}

void lines_skip(lines_t *lines, const char *next, uint64_t count)
{
    if (count > 0)
        lines->start += next - lines->start;
    lines->number += count;
}

/* 0x1a is the end-of-file mark of DOS editors, and U+FEFF the byte-order mark. */
static bool is_space(uint32_t c)
{
    return c == ' ' || (c >= '\t' && c <= '\f') || c == 0x1a || c == 0xa0 ||
           (c >= 0x2000 && c <= 0x200b) || c == 0x202f || c == 0x2060 || c == 0x3000 || c == 0xfeff;
}

const char *lines_skip_space(const char *cursor)
{
    for (;;) {
        const char *next = cursor + 1;
        uint32_t c = (unsigned char)*cursor;
        if (c > ' ' && c < 0x80)
            return cursor;
        if (c >= 0x80) {
            next = cursor;
            uint32_t decoded = utf8_next(&next);
            c = decoded == UTF8_INVALID ? c : decoded; /* a lone 0xa0 is Latin-1's no-break space */
        }
        if (!is_space(c))
            return cursor;
        cursor = next;
    }
}

char *lines_trimmed(const char *start, const char *end)
{
    const char *first = lines_skip_space(start), *last = first;
    for (const char *at = first; at < end; at = lines_skip_space(at))
        last = ++at;
    return text_format("%.*s", (int)(last - first), first);
}
