/* Writing zip and tar files, uncompressed, and the same bytes for the same content. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

typedef struct {
    char *name;
    text_t content;
    bool executable;
} member_t;

typedef LIST_OF(member_t) archive_t;

void archive_add(archive_t *archive, const char *folder, const char *name, const char *bytes,
                 size_t size, bool executable);
bool archive_zip(const archive_t *archive, text_t *out, text_t *error);
bool archive_tar(const archive_t *archive, text_t *out, text_t *error);
bool archive_folder(const archive_t *archive, const char *folder, text_t *error);
void archive_free(archive_t *archive);
