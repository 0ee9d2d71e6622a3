/* The recorder's files (tools/recorder), in a checkout or an installation, and how to use them. */
#pragma once

#include "harness/base/text.h"

/* The absolute path of a file such as lib/mdriver/NAME, for the caller to free. */
char *library_find(const char *file, text_t *error);

/* Sets this process's environment so that the programs that it starts load the recorder. */
bool library_preload(text_t *error);

/* Each adds words for a compiler's command line, quoted for the shell. */
bool library_link_flags(text_t *out, text_t *error);
bool library_header_flags(text_t *out, text_t *error);
bool library_header_libs(text_t *out, text_t *error);
