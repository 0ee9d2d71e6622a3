/* The symbols of a 64-bit ELF file, and renaming them. */
#pragma once

#include "harness/base/text.h"

typedef struct {
    const char *name;
    uint64_t address, size;
    bool defined, global;
    bool is_function, is_data;
    bool writable, thread_local;
} object_symbol_t;

typedef struct {
    text_t file;
    object_symbol_t *symbols; /* by index in the file's table */
    size_t count;
    size_t table_header, names_header; /* offsets of the two sections' headers */
} object_t;

/* Each leaves something to free, even on failure. */
bool object_read(object_t *object, const char *path, text_t *error);
bool object_from_memory(object_t *object, const char *bytes, size_t size, text_t *error);
void object_free(object_t *object);

/* The global symbol of this name that the file defines, or NULL. */
const object_symbol_t *object_find(const object_t *object, const char *name);

/* Of the code and data that a program loads, so not of where or when it was built. */
uint64_t object_fingerprint(const object_t *object);

/* Makes a copy of the file in which each symbol's name has the prefix that `choose` gives it. A
 * prefix that starts with = is instead the whole of the new name. */
typedef const char *object_prefix_t(const object_symbol_t *symbol, const void *context);
void object_rename(const object_t *object, object_prefix_t *choose, const void *context,
                   text_t *copy);

/* For 32-bit code that was assembled as 64-bit. In such a copy, gives each address in the table of
 * lines the four bytes that the rest of the debugging information says it has. */
void object_narrow_lines(const object_t *object, text_t *copy);
