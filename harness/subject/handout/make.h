/* As much of GNU make as it takes to find the command that compiles a file. Nothing is run. */
#pragma once

#include "harness/subject/handout/handout.h"

/* Stands in expanded text for what only running make would tell, such as a $(shell)'s output. */
#define MAKE_UNKNOWN "\1"
#define MAKE_DRIVER "mdriver"

typedef struct {
    strings_t targets, prerequisites, recipe;
    char *pattern;    /* a static pattern rule's, or NULL */
    char *assignment; /* unless it is NULL, this is no rule, but holds while the targets are made */
} make_rule_t;

typedef struct {
    const char *folder, *source;
    /* Where a conditional's outcome is unknown, the next of these bits is taken for it. */
    unsigned guesses, guess_count;

    definitions_t variables;
    strings_t simple, overriding; /* names set with := and with `override` */
    LIST_OF(make_rule_t) rules;
    strings_t included;
    bool has_gaps;  /* a file that it includes, or a line that it computes, was not read */
    uint64_t spent; /* steps and bytes, which a few lines could otherwise multiply without end */
} make_t;

#define MAKE_MOST_GUESSES 4

/* Counts work. Once this is false, nothing that was found can be trusted. */
static inline bool make_spend(make_t *make, uint64_t work)
{
    make->spent += work;
    return make->spent < 4000000;
}

/* The caller sets the folder, the source and the guesses, and zeroes the rest. */
bool make_read(make_t *make, text_t *error);
void make_free(make_t *make);
/* Carries out a line such as `CFLAGS += -g`. */
void make_assign(make_t *make, const char *line);

/* The first of these characters that is outside every pair of brackets, or the end. */
const char *make_find(const char *at, const char *wanted);
/* The text from `start` to `end` with its references expanded, for the caller to free. */
char *make_expand(make_t *make, const char *start, const char *end);
void make_expand_words(make_t *make, const char *start, const char *end, strings_t *words);
/* What the pattern's % matches in the word, for the caller to free; NULL if it does not match. */
char *make_stem(const char *pattern, const char *word);
/* The pattern with the stem for its %, for the caller to free. */
char *make_fill(const char *pattern, const char *stem);

/* Adds the words of the command with which a plain `make` compiles the file, if there is one. */
void make_find_command(make_t *make, const char *file, strings_t *words);

/* Adds the words of the first command in a recipe's expanded line that compiles the file, as the
 * shell would split them. Sets *runs_make if it passes a command that runs make again. */
void recipe_find_command(const char *line, const char *file, strings_t *words, bool *runs_make);
