/* Writes the files of a bundle as a zip, a tar or a folder. */
#include "harness/grade/archive/write.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/grade/archive/formats.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define ZIP_DATE ((2020 - 1980) << 9 | 1 << 5 | 1)
#define TAR_TIME 1577836800U /* the same day */

void archive_add(archive_t *archive, const char *folder, const char *name, const char *bytes,
                 size_t size, bool executable)
{
    member_t member = {.name = text_format("%s%s", folder, name), .executable = executable};
    text_append(&member.content, bytes, size);
    LIST_PUSH(*archive, member);
}

void archive_free(archive_t *archive)
{
    for (size_t i = 0; i < archive->count; i++) {
        free(archive->items[i].name);
        text_free(&archive->items[i].content);
    }
    free(archive->items);
}

/* Little-endian numbers, each of the size that the matching digit gives. */
static void put_numbers(text_t *out, const char *sizes, const uint64_t *numbers)
{
    for (; *sizes; sizes++, numbers++)
        for (int byte = 0; byte < *sizes - '0'; byte++)
            text_append(out, &(char){(char)(*numbers >> 8 * byte)}, 1);
}

bool archive_zip(const archive_t *archive, text_t *out, text_t *error)
{
    enum { VERSION = 10, MADE_ON_UNIX = 3 << 8 };
    text_t directory = {0};
    for (const member_t *member = archive->items; member < archive->items + archive->count;
         member++) {
        uint64_t size = member->content.length, mode = member->executable ? 0100755 : 0100644;
        uint64_t shared[] = {VERSION,
                             ZIP_NAME_IS_UTF8,
                             0,
                             0,
                             ZIP_DATE,
                             crc32_of(bytes_of(&member->content)),
                             size,
                             size,
                             strlen(member->name),
                             0};
        put_numbers(&directory, "42", (uint64_t[]){ZIP_ENTRY, MADE_ON_UNIX | VERSION});
        put_numbers(&directory, "2222244422", shared);
        put_numbers(&directory, "22244", (uint64_t[]){0, 0, 0, mode << 16, out->length});
        text_add(&directory, member->name);
        put_numbers(out, "4", (uint64_t[]){ZIP_LOCAL});
        put_numbers(out, "2222244422", shared);
        text_add(out, member->name);
        text_append(out, member->content.bytes, size);
    }
    uint64_t start = out->length;
    text_append(out, text_string(&directory), directory.length);
    put_numbers(
        out, "42222442",
        (uint64_t[]){ZIP_END, 0, 0, archive->count, archive->count, directory.length, start, 0});
    text_free(&directory);
    return (out->length < UINT32_MAX && archive->count < UINT16_MAX) ||
           FAIL(error, "there is too much for a zip file");
}

bool archive_tar(const archive_t *archive, text_t *out, text_t *error)
{
    static const char zeros[2 * TAR_BLOCK];
    for (const member_t *member = archive->items; member < archive->items + archive->count;
         member++) {
        size_t size = member->content.length;
        if (strlen(member->name) >= TAR_AT_MODE || size >= 4 * GIB)
            return FAIL(error, "%s is too large, or its name too long, for a tar file",
                        member->name);
        char header[TAR_BLOCK] = {0};
        snprintf(header + TAR_AT_NAME, TAR_AT_MODE, "%s", member->name);
        snprintf(header + TAR_AT_MODE, 8, "%07o", member->executable ? 0755U : 0644U);
        snprintf(header + TAR_AT_OWNER, 8, "%07o", 0U);
        snprintf(header + TAR_AT_GROUP, 8, "%07o", 0U);
        snprintf(header + TAR_AT_SIZE, 12, "%011o", (unsigned)size);
        snprintf(header + TAR_AT_TIME, 12, "%011o", TAR_TIME);
        memset(header + TAR_AT_SUM, ' ', 8);
        header[TAR_AT_TYPE] = '0';
        memcpy(header + TAR_AT_MAGIC, (char[]){'u', 's', 't', 'a', 'r', '\0', '0', '0'}, 8);
        unsigned sum = 0;
        for (size_t i = 0; i < sizeof header; i++)
            sum += (unsigned char)header[i];
        snprintf(header + TAR_AT_SUM, 7, "%06o", sum & 0777777);
        text_append(out, header, sizeof header);
        text_append(out, member->content.bytes, size);
        text_append(out, zeros, -size % TAR_BLOCK);
    }
    text_append(out, zeros, sizeof zeros);
    return true;
}

bool archive_folder(const archive_t *archive, const char *folder, text_t *error)
{
    bool written = true;
    for (size_t i = 0; written && i < archive->count; i++) {
        const member_t *member = &archive->items[i];
        char *path = paths_join(folder, member->name), *parent = paths_folder_of(path);
        written = paths_make_folder(parent, error) && outfile_write(path, &member->content, error);
        if (written && member->executable && chmod(path, 0755) != 0)
            written = FAIL(error, "cannot make %s executable: %s", path, strerror(errno));
        free(parent);
        free(path);
    }
    return written;
}
