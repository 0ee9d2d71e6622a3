/* Finds the name that a mistyped word was meant to be. */
#pragma once

#include "harness/base/text.h"

/* Set `word`, and leave the rest zero. */
typedef struct {
    const char *word;
    const char *name; /* the nearest that was offered, or NULL if none is near */
    size_t distance;
} nearest_t;

/* A name is near if the word is the start of it, or few edits apart. Of equals, the first wins.
 * The name must outlive the search. */
void nearest_offer(nearest_t *nearest, const char *name);

/* Adds the line "Did you mean PREFIXname?" to an error, if a name is near. */
void nearest_suggest(const nearest_t *nearest, const char *prefix, text_t *error);

/* The name at an index of some list, or NULL past its last. */
typedef const char *name_at_t(size_t index);

nearest_t nearest_among(const char *word, name_at_t *name_at);
