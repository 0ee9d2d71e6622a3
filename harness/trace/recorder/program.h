/* Whether a program can be recorded, as far as its file tells. */
#pragma once

#include "harness/base/text.h"

/* The file that a shell would run for this word, for the caller to free. */
char *program_find(const char *word, text_t *error);

/* False if the loader would not put the recorder in it, and it has none linked in. */
bool program_check(const char *path, text_t *error);
