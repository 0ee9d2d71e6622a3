/* Writes zip, tar and gzip files for the tests. It shares no code with mdriver's readers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    unsigned char *data;
    size_t size, capacity;
    unsigned used_bits; /* of the last byte */
} buffer_t;

typedef struct {
    const char *name;
    buffer_t content; /* of a link: where it leads */
    bool is_link;
} packed_t;

static inline void put(buffer_t *out, const void *data, size_t size)
{
    if (!out->data || out->size + size > out->capacity) {
        out->capacity = 2 * (out->size + size) + 16;
        unsigned char *grown = realloc(out->data, out->capacity);
        if (!grown)
            abort();
        out->data = grown;
    }
    if (size > 0)
        memcpy(out->data + out->size, data, size);
    out->size += size;
}

static inline void put_number(buffer_t *out, uint64_t number, unsigned size)
{
    for (unsigned i = 0; i < size; i++, number >>= 8)
        put(out, &(unsigned char){(unsigned char)number}, 1);
}

/* A Huffman code goes in from its highest bit. */
static inline void put_code(buffer_t *out, unsigned code, unsigned length)
{
    for (; length > 0; length--, out->used_bits = (out->used_bits + 1) % 8) {
        if (out->used_bits == 0)
            put_number(out, 0, 1);
        out->data[out->size - 1] |= (unsigned char)((code >> (length - 1) & 1) << out->used_bits);
    }
}

/* One block of the fixed code, in which only long runs of one byte are matches. */
static inline void put_deflated(buffer_t *out, buffer_t in)
{
    enum { RUN = 258 };
    put_code(out, 6, 3);
    for (size_t at = 0; at < in.size;) {
        if (at > 0 && in.size - at >= RUN && memcmp(in.data + at - 1, in.data + at, RUN) == 0) {
            put_code(out, 0xc5 << 5, 13);
            at += RUN;
        } else if (in.data[at] < 144) {
            put_code(out, 0x30U + in.data[at++], 8);
        } else {
            put_code(out, 0x100U + in.data[at++], 9);
        }
    }
    put_code(out, 0, 7);
    out->used_bits = 0;
}

static inline uint32_t checksum(buffer_t in)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < in.size; i++) {
        crc ^= in.data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    }
    return ~crc;
}

static inline void pack_gzip(buffer_t *out, buffer_t in)
{
    put(out, "\x1f\x8b\x08\x08\0\0\0\0\0\3name", 15);
    put_deflated(out, in);
    put_number(out, checksum(in), 4);
    put_number(out, in.size, 4);
}

/* Every second file is deflated, and the others are stored. */
static inline void pack_zip(buffer_t *out, const packed_t *files, size_t count)
{
    buffer_t directory = {0};
    for (size_t i = 0; i < count; i++) {
        buffer_t stored = {0}, shared = {0};
        if (i % 2 == 0)
            put_deflated(&stored, files[i].content);
        else
            put(&stored, files[i].content.data, files[i].content.size);
        put_number(&shared, 20, 4);
        put_number(&shared, i % 2 == 0 ? 8 : 0, 6);
        put_number(&shared, checksum(files[i].content), 4);
        put_number(&shared, stored.size, 4);
        put_number(&shared, files[i].content.size, 4);
        put_number(&shared, strlen(files[i].name), 4);
        put(&directory, "PK\1\2\24\3", 6);
        put(&directory, shared.data, shared.size);
        put_number(&directory, 0, 8);
        put_number(&directory, files[i].is_link ? 0120777 : 0100644, 2);
        put_number(&directory, out->size, 4);
        put(&directory, files[i].name, strlen(files[i].name));
        put(out, "PK\3\4", 4);
        put(out, shared.data, shared.size);
        put(out, files[i].name, strlen(files[i].name));
        put(out, stored.data, stored.size);
        free(stored.data);
        free(shared.data);
    }
    size_t start = out->size;
    put(out, directory.data, directory.size);
    put(out, "PK\5\6\0\0\0", 8);
    put_number(out, count, 2);
    put_number(out, count, 2);
    put_number(out, directory.size, 4);
    put_number(out, start, 6);
    free(directory.data);
}

static inline void put_tar_entry(buffer_t *out, const char *name, char type, const void *content,
                                 size_t size)
{
    char header[512] = {0};
    bool is_link = type == '1' || type == '2';
    memcpy(header, name, strnlen(name, 100));
    snprintf(header + 100, 8, "0000644");
    snprintf(header + 124, 12, "%011o", is_link ? 0 : (unsigned)size);
    memset(header + 148, ' ', 8);
    header[156] = type;
    if (is_link && size > 0)
        memcpy(header + 157, content, size < 100 ? size : 100);
    snprintf(header + 257, 8, "ustar  ");
    unsigned sum = 0;
    for (size_t i = 0; i < sizeof header; i++)
        sum += (unsigned char)header[i];
    snprintf(header + 148, 7, "%06o", sum & 0777777);
    put(out, header, sizeof header);
    put(out, content, is_link ? 0 : size);
    put_number(out, 0, (unsigned)(-out->size % sizeof header));
}

static inline void pack_tar(buffer_t *out, const packed_t *files, size_t count)
{
    for (const packed_t *file = files; file < files + count; file++) {
        if (strlen(file->name) > 100)
            put_tar_entry(out, "././@LongLink", 'L', file->name, strlen(file->name) + 1);
        put_tar_entry(out, file->name, file->is_link ? '2' : '0', file->content.data,
                      file->content.size);
    }
    put_number(out, 0, 1024);
}
