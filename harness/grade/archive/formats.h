/* What the readers and the writer of archives share: each format's constants and entry points. */
#pragma once

#include "harness/grade/archive/read.h"

enum {
    ZIP_LOCAL = 0x04034b50,
    ZIP_ENTRY = 0x02014b50,
    ZIP_END = 0x06054b50,
    ZIP64_END = 0x06064b50,
    ZIP64_LOCATOR = 0x07064b50,
    ZIP_NAME_IS_UTF8 = 1 << 11
};

/* The size of a tar header, and where its fields start. */
enum {
    TAR_BLOCK = 512,
    TAR_AT_NAME = 0,
    TAR_AT_MODE = 100,
    TAR_AT_OWNER = 108,
    TAR_AT_GROUP = 116,
    TAR_AT_SIZE = 124,
    TAR_AT_TIME = 136,
    TAR_AT_SUM = 148,
    TAR_AT_TYPE = 156,
    TAR_AT_LINK = 157,
    TAR_AT_MAGIC = 257,
    TAR_AT_PREFIX = 345
};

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

archive_status_t zip_list(bytes_t bytes, uint64_t most, listing_t *listing, text_t *error);

bool tar_is_one(bytes_t bytes);
archive_status_t tar_list(bytes_t bytes, uint64_t most, listing_t *listing, text_t *error);
