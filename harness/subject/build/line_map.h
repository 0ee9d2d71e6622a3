/* Which source lines each straight run of a profiled program's instructions came from. */
#pragma once

#include "harness/base/base.h"
#include "harness/base/memory.h"

typedef struct {
    uint32_t run, instructions;
    uint32_t file, line; /* the first is among the map's files; the second is 0 if it is unknown */
    uint32_t symbol;     /* among its symbols: the function that holds it once others are inlined */
} line_piece_t;

/* All zero is empty. */
typedef struct {
    strings_t files, symbols;
    LIST_OF(line_piece_t) pieces;

    /* While assembly is read. */
    line_piece_t now;
    LIST_OF(uint32_t) numbered; /* the files, by the assembly's numbers for them */
    bool in_debug_section;
} line_map_t;

/* Follows a label or a directive. Each is true if it is only for a debugger, and can be dropped. */
bool line_map_label(line_map_t *map, const char *name, size_t length);
bool line_map_directive(line_map_t *map, const char *statement);

/* Adds instructions to the run at hand. */
void line_map_add(line_map_t *map, unsigned instructions);

void line_map_free(line_map_t *map);
