/* Tells an archive's kind from its first bytes, and hands it to the reader of that kind. */
#include "harness/grade/archive/formats.h"

#include <stdlib.h>
#include <string.h>

static bool starts_with(bytes_t bytes, const char *magic)
{
    return bytes.size >= strlen(magic) && memcmp(bytes.data, magic, strlen(magic)) == 0;
}

static bool is_zip(bytes_t bytes)
{
    return bytes_number(bytes, 0, 4) == ZIP_LOCAL || bytes_number(bytes, 0, 4) == ZIP_END;
}

static bool is_gzip(bytes_t bytes)
{
    return starts_with(bytes, "\x1f\x8b\x08");
}

/* The name of a kind that is not read, or NULL. */
static const char *foreign_kind(bytes_t bytes)
{
    static const struct {
        const char *magic, *name;
    } kinds[] = {{"Rar!\x1a\x07", "RAR"},
                 {"7z\xbc\xaf\x27\x1c", "7-Zip"},
                 {"\3757zXZ", "xz"},
                 {"BZh", "bzip2"},
                 {"\x28\xb5\x2f\xfd", "Zstandard"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (starts_with(bytes, kinds[i].magic))
            return kinds[i].name;
    return NULL;
}

bool archive_is_one(bytes_t bytes)
{
    return is_zip(bytes) || is_gzip(bytes) || tar_is_one(bytes) || foreign_kind(bytes);
}

static archive_status_t list_gzip(bytes_t bytes, const char *name, archive_limits_t limits,
                                  listing_t *listing, text_t *error)
{
    archive_status_t status = gzip_read(bytes, limits.bytes, &listing->unzipped, error);
    bytes_t content = bytes_of(&listing->unzipped);
    if (status != ARCHIVE_OK)
        return status;
    if (tar_is_one(content))
        return tar_list(content, limits.entries, listing, error);
    if (limits.entries == 0)
        return ARCHIVE_TOO_MANY;
    size_t length = strlen(name) - (text_ends_with(name, ".gz") ? strlen(".gz") : 0);
    LIST_PUSH(listing->entries, (archive_entry_t){.name = text_format("%.*s", (int)length, name),
                                                  .size = content.size,
                                                  .stored = content});
    return ARCHIVE_OK;
}

archive_status_t archive_list(bytes_t bytes, const char *name, archive_limits_t limits,
                              listing_t *listing, text_t *error)
{
    *listing = (listing_t){0};
    if (tar_is_one(bytes)) /* first, since it starts with a name, which can be any other's magic */
        return tar_list(bytes, limits.entries, listing, error);
    if (is_zip(bytes))
        return zip_list(bytes, limits.entries, listing, error);
    if (is_gzip(bytes))
        return list_gzip(bytes, name, limits, listing, error);
    if (!foreign_kind(bytes))
        return archive_damaged(error,
                               bytes.size ? "it is no zip, tar or gzip file" : "it is empty");
    text_printf(error, "it is packed with %s, and only zip, tar and gzip are read",
                foreign_kind(bytes));
    return ARCHIVE_DAMAGED;
}

bool archive_extract(const archive_entry_t *entry, text_t *content, text_t *error)
{
    ASSERT(content->length == 0);
    if (entry->trouble)
        return FAIL(error, "%s", entry->trouble);
    bytes_t stored = entry->stored;
    archive_status_t status = ARCHIVE_OK;
    if (entry->is_deflated && entry->size > 0)
        status = inflate_stream(&stored, entry->size, content, error);
    else if (!entry->is_deflated && stored.size == entry->size)
        text_append(content, (const char *)stored.data, stored.size);
    if (status == ARCHIVE_DAMAGED)
        return false;
    if (status != ARCHIVE_OK || content->length != entry->size)
        return FAIL(error, "it is damaged: its size is not what the archive says");
    return !entry->has_crc || crc32_of(bytes_of(content)) == entry->crc ||
           FAIL(error, "it is damaged: its checksum is wrong");
}

void listing_free(listing_t *listing)
{
    for (size_t i = 0; i < listing->entries.count; i++)
        free(listing->entries.items[i].name);
    free(listing->entries.items);
    text_free(&listing->unzipped);
}
