/* Finds the flags that a handout's Makefile gives the allocator, and how sure they are. */
#include "harness/subject/handout/make.h"

#include <stdlib.h>
#include <string.h>

/* Keeps only the flags that change what the code means, each -D or -U joined to its name. */
static void take_words(compilation_t *compilation, const strings_t *words)
{
    for (size_t i = 1; i < words->count; i++) {
        const char *word = words->items[i];
        bool defines = strncmp(word, "-D", 2) == 0 || strncmp(word, "-U", 2) == 0;
        const char *name = defines && !word[2] && i + 1 < words->count ? words->items[++i] : "";
        char *flag = text_format("%s%s", word, name);
        if (strstr(flag, MAKE_UNKNOWN)) {
            compilation->is_partial = true;
        } else if ((defines && flag[2]) || strncmp(flag, "-std=", 5) == 0) {
            strings_add(&compilation->flags, flag);
        } else if (strncmp(flag, "-O", 2) == 0) {
            free(compilation->level);
            compilation->level = memory_copy_string(flag);
        } else if (strcmp(flag, "-m32") == 0 || strcmp(flag, "-m64") == 0) {
            compilation->bits = flag[2] == '3' ? 32 : 64;
        }
        free(flag);
    }
}

static void take_commands(compilation_t *compilation, make_t *make)
{
    strings_t words = {0}, driver_words = {0};
    make_find_command(make, make->source, &words);
    make_find_command(make, MAKE_DRIVER ".c", &driver_words);
    if (!make_spend(make, 0))
        compilation->doubt = "it is too involved to follow";
    else if (words.count == 0)
        compilation->doubt = "no command that compiles it was found";
    compilation->is_partial = make->has_gaps;
    take_words(compilation, &words);

    compilation_t driver = {0};
    take_words(&driver, driver_words.count > 0 ? &driver_words : &words);
    strings_add_all(&compilation->driver_flags, &driver.flags);
    compilation_free(&driver);
    strings_free(&words);
    strings_free(&driver_words);
}

static bool are_equal(const strings_t *a, const strings_t *b)
{
    for (size_t i = 0; i < a->count && i < b->count; i++)
        if (strcmp(a->items[i], b->items[i]) != 0)
            return false;
    return a->count == b->count;
}

static bool agree(const compilation_t *a, const compilation_t *b)
{
    return a->doubt == b->doubt && a->bits == b->bits &&
           strcmp(a->level ? a->level : "", b->level ? b->level : "") == 0 &&
           are_equal(&a->flags, &b->flags) && are_equal(&a->driver_flags, &b->driver_flags);
}

/* A conditional that cannot be decided is tried both ways, and most make no difference. */
bool compilation_find(compilation_t *compilation, const char *folder, const char *source,
                      text_t *error)
{
    *compilation = (compilation_t){0};
    bool read = true;
    for (unsigned guesses = 0, open = 0; read && guesses < 1U << open; guesses++) {
        make_t make = {.folder = folder, .source = source, .guesses = guesses};
        compilation_t other = {0};
        read = make_read(&make, error);
        take_commands(guesses == 0 ? compilation : &other, &make);
        compilation->is_partial |= other.is_partial;
        if (guesses > 0 && !compilation->doubt && !agree(compilation, &other))
            compilation->doubt =
                "its flags hang on a condition that only running make would decide";
        for (size_t i = 0; i < make.included.count; i++)
            if (!strings_have(&compilation->included, make.included.items[i]))
                strings_add(&compilation->included, make.included.items[i]);
        open = (unsigned)min_u64(max_u64(open, make.guess_count), MAKE_MOST_GUESSES);
        compilation_free(&other);
        make_free(&make);
    }
    return read;
}

void compilation_free(compilation_t *compilation)
{
    strings_free(&compilation->flags);
    strings_free(&compilation->driver_flags);
    strings_free(&compilation->included);
    free(compilation->level);
}
