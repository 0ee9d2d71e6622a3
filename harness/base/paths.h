/* File names, folders, and where mdriver's own data is. Strings returned are the caller's. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

#include <stdio.h>

char *paths_join(const char *folder, const char *name);

/* What follows the last slash. This one points into `path`. */
const char *paths_base_name(const char *path);

/* What comes before the last slash; "." if there is none. */
char *paths_folder_of(const char *path);

/* Adds the bytes of a file of at most `limit` bytes. */
bool paths_read_file(const char *path, uint64_t limit, text_t *content, text_t *error);

/* Adds the rest of a stream, stopping once it is past `limit` bytes, and returns how many. */
uint64_t paths_read_stream(FILE *file, uint64_t limit, text_t *content);

/* Writes a whole file, opened with this mode of fopen. */
bool paths_write_file(const char *path, const char *mode, const void *bytes, size_t size,
                      text_t *error);

/* The program at that path or on PATH; NULL if there is none. */
char *paths_find_program(const char *name);

/* Makes a folder and those above it, unless they are there. */
bool paths_make_folder(const char *path, text_t *error);

/* Removes a folder and all that it holds, following no link. */
void paths_remove_tree(const char *path);

bool paths_exists(const char *path); /* a link does, wherever it leads */
bool paths_is_regular(const char *path);
bool paths_is_folder(const char *path);
bool paths_are_same_file(const char *a, const char *b);

/* Adds the names in a folder, in byte order, without hidden files and editors' backups. */
bool paths_list(const char *folder, strings_t *names, text_t *error);

/* The folders to look in for mdriver's own files: the one that an environment variable names, or
 * else the usual ones. Those end with NULL, and the relative ones start from the program's. */
strings_t paths_places(const char *variable, const char *const *usual);

/* The path of shipped data such as "traces", relative if it is in the working directory. It is
 * looked for in $MDRIVER_DATA if that is set, else beside the program (a checkout), in
 * ../share/mdriver from the program (an installation), and in the usual prefixes. */
char *paths_shipped(const char *name, text_t *error);
