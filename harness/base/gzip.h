/* Unpacks gzip files and deflate streams that are in memory. Any bytes may go in. */
#pragma once

#include "harness/base/text.h"

typedef struct {
    const unsigned char *data;
    size_t size;
} bytes_t;

static inline bytes_t bytes_of(const text_t *text)
{
    return (bytes_t){(const unsigned char *)text_string(text), text->length};
}

typedef enum {
    ARCHIVE_OK,
    ARCHIVE_DAMAGED, /* or of a kind that is not read; the error says which */
    ARCHIVE_TOO_LARGE,
    ARCHIVE_TOO_MANY
} archive_status_t;

/* The part of `bytes` that starts at `at`. It is shorter than `size` if the bytes run out. */
static inline bytes_t bytes_part(bytes_t bytes, uint64_t at, uint64_t size)
{
    at = min_u64(at, bytes.size);
    return (bytes_t){bytes.data + at, min_u64(size, bytes.size - at)};
}

/* A little-endian number. Bytes past the end count as 0. */
static inline uint64_t bytes_number(bytes_t bytes, uint64_t at, unsigned size)
{
    bytes_t part = bytes_part(bytes, at, size);
    uint64_t number = 0;
    for (size_t i = part.size; i-- > 0;)
        number = number << 8 | part.data[i];
    return number;
}

static inline archive_status_t archive_damaged(text_t *error, const char *cause)
{
    text_add(error, cause);
    return ARCHIVE_DAMAGED;
}

uint32_t crc32_of(bytes_t bytes);

/* Adds at most `limit` bytes of a deflate stream (RFC 1951), and steps *in past the stream. */
archive_status_t inflate_stream(bytes_t *in, uint64_t limit, text_t *out, text_t *error);

archive_status_t gzip_read(bytes_t bytes, uint64_t limit, text_t *out, text_t *error);
