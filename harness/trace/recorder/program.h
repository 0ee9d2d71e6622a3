/* Whether a program can be recorded or tried, as far as its file tells. */
#pragma once

#include "harness/base/text.h"

/* The file that a shell would run for this word, for the caller to free. */
char *program_find(const char *word, text_t *error);

/* What keeps a library from being preloaded. */
typedef enum {
    OBSTACLE_NONE,
    OBSTACLE_SETUID,
    OBSTACLE_32_BITS,
    OBSTACLE_STATIC,
    OBSTACLE_STATIC_RECORDING /* static, with the recorder linked in */
} obstacle_t;

obstacle_t program_obstacle(const char *path);
const char *program_obstacle_words(obstacle_t obstacle);

/* False if the loader would not put the recorder in it, and it has none linked in. */
bool program_check(const char *path, text_t *error);
