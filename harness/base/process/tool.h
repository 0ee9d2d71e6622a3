/* Runs another program, such as the compiler, as a child of the kind in child.h. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

#include <stdio.h>

typedef struct {
    strings_t argv;        /* the command; no shell sees it */
    const char *temporary; /* optional: the folder for its temporary files */
    int passed_fd;         /* optional: a descriptor that it inherits */
    /* Optional: its standard input and output. Such a filter works for the user, not on a
     * submission, so it keeps the user's locale and has no time limit. */
    FILE *input, *result;

    int refusal; /* errno, if the program could not be executed */
    bool succeeded, too_slow;
    char *output; /* capped; it says so if the program crashed or was too slow */
} tool_t;

/* False if it could not be started. Free it either way. */
bool tool_run(tool_t *tool, text_t *error);
void tool_free(tool_t *tool);

/* Whether a program is at that path, or on PATH. */
bool tool_exists(const char *name);

/* Replaces this process with the command. Returns only if that fails, with errno. */
int tool_exec(const strings_t *argv);
