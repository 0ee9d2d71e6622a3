/* Reads the .file and .loc directives that a compiler puts among its instructions. They name the
 * innermost source line, so code that was inlined keeps its own. */
#include "harness/subject/build/line_map.h"

#include "harness/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MOST_FILE_NUMBER 4096

static uint32_t index_of(strings_t *strings, const char *string)
{
    for (size_t i = 0; i < strings->count; i++)
        if (strcmp(strings->items[i], string) == 0)
            return (uint32_t)i;
    strings_add(strings, string);
    return (uint32_t)strings->count - 1;
}

bool line_map_label(line_map_t *map, const char *name, size_t length)
{
    if (*name != '.' && !isdigit((unsigned char)*name)) {
        /* gcc names the parts and copies of a function place.cold, or place.isra.0. */
        char *symbol = text_format("%.*s", (int)min_u64(length, strcspn(name, ".")), name);
        map->now.symbol = index_of(&map->symbols, symbol);
        free(symbol);
    }
    return map->in_debug_section;
}

/* Returns the end of the quoted string at `at`. */
static const char *read_string(const char *at, text_t *out)
{
    for (at++; *at && *at != '"'; at++) {
        char byte = *at;
        if (byte == '\\' && strspn(at + 1, "01234567") >= 3) {
            byte = (char)((at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0'));
            at += 3;
        } else if (byte == '\\' && at[1]) {
            byte = *++at;
        }
        text_append(out, &byte, 1);
    }
    return at + (*at == '"');
}

/* .file NUMBER ["FOLDER"] "NAME" */
static void read_file(line_map_t *map, const char *at)
{
    unsigned long number = strtoul(at, NULL, 10);
    text_t path = {0};
    while ((at = strchr(at, '"'))) {
        if (at[1] == '/')
            text_free(&path);
        text_add(&path, path.length > 0 ? "/" : "");
        at = read_string(at, &path);
    }
    while (map->numbered.count <= min_u64(number, MOST_FILE_NUMBER))
        LIST_PUSH(map->numbered, 0);
    map->numbered.items[min_u64(number, MOST_FILE_NUMBER)] =
        index_of(&map->files, text_string(&path));
    text_free(&path);
}

/* .loc NUMBER LINE ... */
static void read_place(line_map_t *map, const char *at)
{
    char *rest;
    unsigned long number = strtoul(at, &rest, 10), line = strtoul(rest, NULL, 10);
    if (number < map->numbered.count && line > 0) { /* 0 is for what several lines share */
        map->now.file = map->numbered.items[number];
        map->now.line = (uint32_t)line;
    }
}

static const char *operands_of(const char *statement, const char *directive)
{
    size_t length = strlen(directive);
    if (strncmp(statement, directive, length) != 0 || isgraph((unsigned char)statement[length]))
        return NULL;
    return statement + length + strspn(statement + length, " \t");
}

bool line_map_directive(line_map_t *map, const char *statement)
{
    const char *operands;
    if ((operands = operands_of(statement, ".file")) && isdigit((unsigned char)*operands)) {
        read_file(map, operands);
        return true;
    }
    if ((operands = operands_of(statement, ".loc"))) {
        read_place(map, operands);
        return true;
    }
    if ((operands = operands_of(statement, ".section")))
        map->in_debug_section = strncmp(operands + (*operands == '"'), ".debug", 6) == 0;
    else if (operands_of(statement, ".text") || operands_of(statement, ".data") ||
             operands_of(statement, ".bss"))
        map->in_debug_section = false;
    return map->in_debug_section;
}

void line_map_add(line_map_t *map, unsigned instructions)
{
    line_piece_t *last = map->pieces.count ? &map->pieces.items[map->pieces.count - 1] : NULL;
    if (!last || last->run != map->now.run || last->line != map->now.line ||
        last->file != map->now.file) {
        LIST_PUSH(map->pieces, map->now);
        last = &map->pieces.items[map->pieces.count - 1];
    }
    last->instructions += instructions;
}

void line_map_free(line_map_t *map)
{
    strings_free(&map->files);
    strings_free(&map->symbols);
    free(map->pieces.items);
    free(map->numbered.items);
}
