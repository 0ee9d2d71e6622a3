/* Files that are part of the program, so that a copy of it works anywhere: the courses, each
 * assets/ folder, the runner's object, and the source, for counting costs and for making bundles.
 * The Makefile lists them, and tools/embed.sh puts them in. */
#pragma once

#include <stddef.h>
#include <string.h>

typedef struct {
    const char *path;  /* from the root of the project */
    const char *bytes; /* followed by a zero byte */
    size_t size;
} embedded_t;

/* The list ends with a NULL path. */
extern const embedded_t embedded_files[];

static inline const embedded_t *embedded_find(const char *path)
{
    for (const embedded_t *file = embedded_files; file->path; file++)
        if (strcmp(file->path, path) == 0)
            return file;
    return NULL;
}
