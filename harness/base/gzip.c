/* Reads a gzip file (RFC 1952), and computes the checksum that it shares with zip. */
#include "harness/base/gzip.h"

#include <string.h>

uint32_t crc32_of(bytes_t bytes)
{
    static uint32_t table[256];
    for (uint32_t byte = 0; table[255] == 0; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (0xedb88320 & -(crc & 1));
        table[byte] = crc;
    }
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < bytes.size; i++)
        crc = crc >> 8 ^ table[(crc ^ bytes.data[i]) & 0xff];
    return ~crc;
}

static bytes_t after(bytes_t bytes, uint64_t count)
{
    return bytes_part(bytes, count, bytes.size);
}

static bytes_t after_header(bytes_t bytes)
{
    enum { HAS_CHECKSUM = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, FIXED_PART = 10 };
    uint64_t flags = bytes_number(bytes, 3, 1);
    bytes = after(bytes, FIXED_PART);
    if (flags & HAS_EXTRA)
        bytes = after(bytes, 2 + bytes_number(bytes, 0, 2));
    if (flags & HAS_NAME)
        bytes = after(bytes, strnlen((const char *)bytes.data, bytes.size) + 1);
    if (flags & HAS_COMMENT)
        bytes = after(bytes, strnlen((const char *)bytes.data, bytes.size) + 1);
    return after(bytes, flags & HAS_CHECKSUM ? 2 : 0);
}

/* Several members may follow each other, and then padding. */
archive_status_t gzip_read(bytes_t bytes, uint64_t limit, text_t *out, text_t *error)
{
    enum { DEFLATED_MEMBER = 0x088b1f, TRAILER = 8 };
    do {
        size_t start = out->length;
        bytes = after_header(bytes);
        archive_status_t status = inflate_stream(&bytes, limit - start, out, error);
        if (status != ARCHIVE_OK)
            return status;
        if (bytes.size < TRAILER)
            return archive_damaged(error, "it is cut short");
        if (bytes_number(bytes, 0, 4) != crc32_of(after(bytes_of(out), start)))
            return archive_damaged(error, "it is damaged: its checksum is wrong");
        bytes = after(bytes, TRAILER);
    } while (bytes_number(bytes, 0, 3) == DEFLATED_MEMBER);
    return ARCHIVE_OK;
}
