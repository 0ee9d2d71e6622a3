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

archive_status_t zip_list(bytes_t bytes, uint64_t most, listing_t *listing, text_t *error);

bool tar_is_one(bytes_t bytes);
archive_status_t tar_list(bytes_t bytes, uint64_t most, listing_t *listing, text_t *error);
