/* Finding the traces in a folder. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

/* Adds the path of every trace directly in `folder` to `traces`, in order of name, and the name
 * of every other file to `others`. A folder with no trace is an error. */
bool folder_find_traces(const char *folder, strings_t *traces, strings_t *others, text_t *error);
