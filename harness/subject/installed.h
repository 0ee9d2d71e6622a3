/* The well-known allocators that -m takes by a short name, such as jemalloc. */
#pragma once

#include "harness/base/text.h"

bool installed_is_short_name(const char *name);
const char *installed_name_at(size_t index); /* those names; NULL past the last */

/* The name by which the system's loader finds that library, or NULL if it is not installed. */
const char *installed_library(const char *name);

/* "libc" and each of them that is installed, as a list for -m. The caller frees it. */
char *installed_list(void);
