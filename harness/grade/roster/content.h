/* What a file that is named as C turns out to hold. */
#pragma once

#include "harness/grade/archive/read.h"

/* Why these bytes are no source code, as for a PDF; NULL if they may be. */
const char *content_why_not_source(bytes_t content);

/* Whether the allocator's free does nothing, as a handout's does. `path` may be NULL. */
bool content_is_starter(const char *path);
