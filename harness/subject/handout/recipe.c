/* Splits a recipe's line as the shell would, and picks out the command that compiles a file. */
#include "harness/subject/handout/make.h"

#include "harness/base/paths.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define BETWEEN_COMMANDS ";&|\n"

/* Adds the word that starts here, without its quotes, and returns its end. */
static const char *take_word(const char *at, text_t *word)
{
    for (char quote = 0; *at && (quote || !strchr(" \t" BETWEEN_COMMANDS, *at));
         at += *at != '\0') {
        if (quote ? *at == quote : *at == '"' || *at == '\'') {
            quote = (char)(quote ? 0 : *at);
        } else if (quote != '\'' && *at == '\\' && at[1] && (!quote || strchr("\"\\$`", at[1]))) {
            text_append(word, ++at, 1);
        } else if (quote != '\'' && (*at == '`' || *at == '$')) {
            text_add(word, MAKE_UNKNOWN);
            if (*at == '`')
                at += 1 + strcspn(at + 1, "`");
            else if (at[1] == '(')
                at = make_find(at + 2, ")");
        } else {
            text_append(word, at, 1);
        }
    }
    return at;
}

/* Adds the words of the command that starts here, and returns where the next one does. */
static const char *take_command(const char *at, strings_t *words)
{
    for (at += strspn(at, " \t@+-("); *at && !strchr(BETWEEN_COMMANDS "#", *at);
         at += strspn(at, " \t")) {
        text_t word = {0};
        at = take_word(at, &word);
        bool is_lead =
            strchr(text_string(&word), '=') || text_ends_with(text_string(&word), "ccache");
        if (words->count > 0 || !is_lead)
            strings_add(words, text_string(&word));
        text_free(&word);
    }
    if (*at == '#')
        at += strcspn(at, "\n");
    return at + (*at != '\0');
}

/* Such as gcc, x86_64-linux-gnu-gcc-12 or clang, but not clang-format. */
static bool is_compiler(const char *program)
{
    static const char *const endings[] = {"cc", "clang", "++", MAKE_UNKNOWN};
    size_t length = strlen(program);
    while (length > 0 && strchr("0123456789.-", program[length - 1]))
        length--;
    char *name = text_format("%.*s", (int)length, program);
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        found = found || text_ends_with(name, endings[i]);
    free(name);
    return found;
}

static bool compiles(const strings_t *words, const char *file)
{
    static const char *const only_reading[] = {"-E", "-M", "-MM", "-fsyntax-only", "--analyze"};
    for (size_t i = 0; i < COUNT_OF(only_reading); i++)
        if (strings_have(words, only_reading[i]))
            return false;
    for (size_t i = 1; i < words->count; i++)
        if (*words->items[i] != '-' && fnmatch(paths_base_name(words->items[i]), file, 0) == 0)
            return is_compiler(words->items[0]);
    return false;
}

void recipe_find_command(const char *line, const char *file, strings_t *words, bool *runs_make)
{
    while (*line) {
        line = take_command(line, words);
        if (compiles(words, file))
            return;
        if (words->count > 0 && strcmp(words->items[0], "make") == 0)
            *runs_make = true;
        strings_free(words);
    }
}
