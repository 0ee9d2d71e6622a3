/* A private temporary folder of plain files. It is removed even if mdriver is interrupted. There is
 * one at a time. */
#pragma once

#include "harness/base/text.h"

bool scratch_open(text_t *error);
void scratch_close(void);

const char *scratch_folder(void);

/* The path of a file in it, which lasts until the folder is closed. */
const char *scratch_path(const char *name);

bool scratch_write(const char *name, const void *bytes, size_t size, text_t *error);
