/* Decompresses deflate (RFC 1951), the method of zip and gzip files. */
#include "harness/base/gzip.h"

#include "harness/base/memory.h"

#include <string.h>

enum {
    LONGEST_CODE = 15,
    END_OF_BLOCK = 256,
    LENGTH_SYMBOLS = 29,
    DISTANCE_SYMBOLS = 30,
    MAX_LITERALS = 288,
    MAX_DISTANCES = 32,
    NO_SYMBOL = 0xffff
};

/* A canonical Huffman code: the codes of one length are consecutive, in the order of the symbols.
 */
typedef struct {
    unsigned first_code[LONGEST_CODE + 1], first_index[LONGEST_CODE + 1], count[LONGEST_CODE + 1];
    uint16_t symbols[MAX_LITERALS];
} code_t;

typedef struct {
    code_t literals, distances;
} block_codes_t;

typedef struct {
    bytes_t in;
    uint64_t bit; /* the next to read. Past the end they are 0, and is_cut_short tells */
    text_t *out;
    size_t start; /* of this stream in the output */
    uint64_t limit;
} stream_t;

static bool is_cut_short(const stream_t *stream)
{
    return stream->bit > 8 * (uint64_t)stream->in.size;
}

/* At least the next 16 bits. */
static unsigned peek(const stream_t *stream)
{
    uint64_t at = stream->bit / 8;
    if (at + 3 > stream->in.size)
        return (unsigned)bytes_number(stream->in, at, 3) >> stream->bit % 8;
    const unsigned char *bytes = stream->in.data + at;
    return (unsigned)(bytes[0] | bytes[1] << 8 | bytes[2] << 16) >> stream->bit % 8;
}

static unsigned take(stream_t *stream, unsigned count)
{
    unsigned bits = peek(stream) & ((1U << count) - 1);
    stream->bit += count;
    return bits;
}

/* False if there are more codes of some length than that length has room for. */
static bool make_code(code_t *code, const uint8_t *lengths, unsigned count)
{
    unsigned next_index[LONGEST_CODE + 1] = {0};
    memset(code->count, 0, sizeof code->count);
    for (unsigned symbol = 0; symbol < count; symbol++)
        code->count[lengths[symbol]]++;
    for (unsigned length = 1, first = 0, index = 0; length <= LONGEST_CODE; length++) {
        if (first + code->count[length] > 1U << length)
            return false;
        code->first_code[length] = first;
        code->first_index[length] = next_index[length] = index;
        first = 2 * (first + code->count[length]);
        index += code->count[length];
    }
    for (unsigned symbol = 0; symbol < count; symbol++)
        if (lengths[symbol] > 0)
            code->symbols[next_index[lengths[symbol]]++] = (uint16_t)symbol;
    return true;
}

static unsigned take_symbol(stream_t *stream, const code_t *code)
{
    unsigned bits = peek(stream), value = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++, bits >>= 1) {
        value = value << 1 | (bits & 1);
        unsigned rank = value - code->first_code[length];
        if (rank < code->count[length]) {
            stream->bit += length;
            return code->symbols[code->first_index[length] + rank];
        }
    }
    return NO_SYMBOL;
}

static void make_fixed_codes(block_codes_t *codes)
{
    uint8_t lengths[MAX_LITERALS];
    memset(lengths, 8, sizeof lengths);
    memset(lengths + 144, 9, 256 - 144);
    memset(lengths + 256, 7, 280 - 256);
    make_code(&codes->literals, lengths, MAX_LITERALS);
    memset(lengths, 5, MAX_DISTANCES);
    make_code(&codes->distances, lengths, MAX_DISTANCES);
}

/* The lengths of a block's codes are themselves in a code, which has three symbols for runs. */
static bool take_codes(stream_t *stream, block_codes_t *codes)
{
    enum { REPEAT = 16, FEW_ZEROS, MANY_ZEROS, SYMBOLS };
    static const uint8_t order[SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                           11, 4,  12, 3, 13, 2, 14, 1, 15};
    unsigned literals = 257 + take(stream, 5);
    unsigned total = literals + 1 + take(stream, 5);
    unsigned given = 4 + take(stream, 4);
    uint8_t lengths[MAX_LITERALS + MAX_DISTANCES] = {0};
    for (unsigned i = 0; i < given; i++)
        lengths[order[i]] = (uint8_t)take(stream, 3);
    code_t code;
    if (!make_code(&code, lengths, SYMBOLS))
        return false;
    for (unsigned at = 0; at < total;) {
        unsigned symbol = take_symbol(stream, &code), length = 0, run = 1;
        if (symbol < REPEAT) {
            length = symbol;
        } else if (symbol == REPEAT && at > 0) {
            length = lengths[at - 1];
            run = 3 + take(stream, 2);
        } else if (symbol == FEW_ZEROS) {
            run = 3 + take(stream, 3);
        } else if (symbol == MANY_ZEROS) {
            run = 11 + take(stream, 7);
        } else {
            return false;
        }
        if (run > total - at)
            return false;
        memset(lengths + at, (int)length, run);
        at += run;
    }
    return make_code(&codes->literals, lengths, literals) &&
           make_code(&codes->distances, lengths + literals, total - literals);
}

/* Lengths and distances are written alike: each group of symbols has one more extra bit. */
static unsigned take_amount(stream_t *stream, unsigned symbol, unsigned group)
{
    if (symbol < 2 * group)
        return symbol;
    unsigned extra = symbol / group - 1;
    return ((group + symbol % group) << extra) + take(stream, extra);
}

/* Where the next bytes go, or NULL if they would pass the limit. */
static char *extend(stream_t *stream, size_t size)
{
    text_t *out = stream->out;
    if (size > stream->limit - (out->length - stream->start))
        return NULL;
    if (out->length + size >= out->capacity)
        out->bytes = memory_reserve(out->bytes, &out->capacity, out->length + size + 1, 1);
    out->length += size;
    out->bytes[out->length] = '\0';
    return out->bytes + out->length - size;
}

static archive_status_t copy_match(stream_t *stream, const block_codes_t *codes, unsigned symbol)
{
    if (symbol >= LENGTH_SYMBOLS)
        return ARCHIVE_DAMAGED;
    size_t length = symbol == LENGTH_SYMBOLS - 1 ? 258 : 3 + take_amount(stream, symbol, 4);
    symbol = take_symbol(stream, &codes->distances);
    if (symbol >= DISTANCE_SYMBOLS)
        return ARCHIVE_DAMAGED;
    size_t distance = 1 + take_amount(stream, symbol, 2);
    if (distance > stream->out->length - stream->start)
        return ARCHIVE_DAMAGED;
    char *to = extend(stream, length);
    if (!to)
        return ARCHIVE_TOO_LARGE;
    /* A match may overlap itself. What has been copied repeats it, so each copy can be longer. */
    for (const char *from = to - distance; length > 0;) {
        size_t size = min_u64(length, (size_t)(to - from));
        memcpy(to, from, size);
        to += size;
        length -= size;
    }
    return ARCHIVE_OK;
}

static archive_status_t read_coded_block(stream_t *stream, const block_codes_t *codes)
{
    archive_status_t status = ARCHIVE_OK;
    while (status == ARCHIVE_OK) {
        unsigned symbol = take_symbol(stream, &codes->literals);
        if (symbol == END_OF_BLOCK || is_cut_short(stream))
            break;
        if (symbol > END_OF_BLOCK) {
            status = copy_match(stream, codes, symbol - END_OF_BLOCK - 1);
            continue;
        }
        char *to = extend(stream, 1);
        if (!to)
            return ARCHIVE_TOO_LARGE;
        *to = (char)symbol;
    }
    return status;
}

static archive_status_t read_stored_block(stream_t *stream)
{
    stream->bit = align_up(stream->bit, 8);
    unsigned size = take(stream, 16);
    if (take(stream, 16) != (size ^ 0xffff))
        return ARCHIVE_DAMAGED;
    bytes_t block = bytes_part(stream->in, stream->bit / 8, size);
    stream->bit += 8 * (uint64_t)size;
    char *to = extend(stream, block.size);
    if (!to)
        return ARCHIVE_TOO_LARGE;
    memcpy(to, block.data, block.size);
    return ARCHIVE_OK;
}

archive_status_t inflate_stream(bytes_t *in, uint64_t limit, text_t *out, text_t *error)
{
    enum { STORED, FIXED, DYNAMIC };
    stream_t stream = {.in = *in, .out = out, .start = out->length, .limit = limit};
    block_codes_t fixed, dynamic;
    make_fixed_codes(&fixed);
    archive_status_t status = ARCHIVE_OK;
    for (bool is_last = false; !is_last && status == ARCHIVE_OK;) {
        is_last = take(&stream, 1);
        unsigned kind = take(&stream, 2);
        if (kind == STORED)
            status = read_stored_block(&stream);
        else if (kind == FIXED)
            status = read_coded_block(&stream, &fixed);
        else if (kind == DYNAMIC && take_codes(&stream, &dynamic))
            status = read_coded_block(&stream, &dynamic);
        else
            status = ARCHIVE_DAMAGED;
        if (is_cut_short(&stream))
            return archive_damaged(error, "it is cut short");
    }
    if (status == ARCHIVE_DAMAGED)
        return archive_damaged(error, "its compressed data is damaged");
    *in = bytes_part(*in, (stream.bit + 7) / 8, in->size);
    return status;
}
