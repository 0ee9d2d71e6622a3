/* The platforms' names for what they download. */
#pragma once

#include "harness/grade/roster.h"

typedef struct {
    platform_t platform;
    char *student, *id, *file; /* never NULL; the file is empty for a folder */
    uint64_t version;
    bool late;
} naming_t;

/* False, with nothing to free, if no platform names things so. */
bool naming_parse(const char *name, bool is_folder, naming_t *naming);
void naming_free(naming_t *naming);
