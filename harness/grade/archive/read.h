/* Reading zip, tar and gzip files that are in memory. Any bytes may go in. Nothing here touches the
 * disk, and an entry's name is only text: it may hold "..", or start with a slash. */
#pragma once

#include "harness/base/gzip.h"
#include "harness/base/memory.h"
#include "harness/base/text.h"

#define ARCHIVE_IS_LINK "links are not followed"
#define ARCHIVE_IS_SPECIAL "it is not an ordinary file"

typedef struct {
    char *name; /* with slashes between folders */
    bool is_folder;
    const char *trouble; /* why it cannot be extracted, or NULL */
    uint64_t size;       /* once extracted, as the archive claims */
    bytes_t stored;
    bool is_deflated, has_crc;
    uint32_t crc;
} archive_entry_t;

typedef struct {
    uint64_t bytes;   /* that a gzip file may grow to */
    uint64_t entries; /* files and folders */
} archive_limits_t;

typedef struct {
    LIST_OF(archive_entry_t) entries;
    text_t unzipped; /* a gzip file's content, which its entries point into */
} listing_t;

/* By the first bytes. True also of kinds such as RAR, which archive_list refuses by name. */
bool archive_is_one(bytes_t bytes);

/* The entries point into `bytes`. `name` is the archive's, and names the content of a gzip file
 * that is no tar. There is a listing to free whatever the status. */
archive_status_t archive_list(bytes_t bytes, const char *name, archive_limits_t limits,
                              listing_t *listing, text_t *error);

/* Fills an empty text with exactly entry->size bytes. The caller decides whether that is too many.
 */
bool archive_extract(const archive_entry_t *entry, text_t *content, text_t *error);

void listing_free(listing_t *listing);
