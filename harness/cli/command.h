/* Subcommands and their options, as tables. The parser, the help, the man page and the shells'
 * completions all read these. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/nearest.h"
#include "harness/base/units.h"

typedef struct option option_t;

/* Stores an option's value, which is NULL if it takes none. On failure it says what was expected,
 * as in "a whole number from 1 to 64". */
typedef bool option_set_t(const option_t *option, const char *value, text_t *expected);

struct option {
    char letter;      /* or 0 */
    const char *name; /* without the dashes, or NULL */
    /* Its name in the help, or NULL. "[N]" and "[FILE]" may be left out. A shell completes FILE and
     * PATH with files, and DIR and OUTDIR with folders. */
    const char *value;
    const char *help;
    option_set_t *set;
    void *target;
    uint64_t min, max;  /* for numbers */
    name_at_t *choices; /* the words that it takes */
    bool or_path;       /* and it takes a path besides those */
};

option_set_t option_set_flag;   /* bool */
option_set_t option_set_string; /* const char * */
option_set_t option_add_string; /* strings_t */
option_set_t option_set_count;  /* uint64_t */
option_set_t option_set_size;   /* uint64_t; takes K, M, G and T */
option_set_t option_set_choice; /* unsigned: 1 for the first of the choices, and so on */

#define OPTION_FLAG(its_letter, its_name, its_help, flag)                                          \
    (&(const option_t){.letter = (its_letter),                                                     \
                       .name = (its_name),                                                         \
                       .help = (its_help),                                                         \
                       .set = option_set_flag,                                                     \
                       .target = (flag)})

/* Defines `function` as the name_at_t of these words. */
#define CHOICES(function, ...)                                                                     \
    static const char *function(size_t index)                                                      \
    {                                                                                              \
        static const char *const words[] = {__VA_ARGS__};                                          \
        return index < COUNT_OF(words) ? words[index] : NULL;                                      \
    }

typedef struct {
    const char *words; /* what follows the command's name */
    const char *purpose;
} example_t;

#define OPTIONS(...) ((const option_t *const[]){__VA_ARGS__, NULL})
#define EXAMPLES(...) ((const example_t[]){__VA_ARGS__, {NULL, NULL}})

typedef struct {
    const char *name; /* NULL for the main command */
    const char *summary;
    const char *usage; /* what follows the name */
    const example_t *examples;
    const option_t *const *options;
    const option_t *const *common; /* those of them that --help lists; NULL for all */
    bool takes_arguments;
    name_at_t *argument_choices; /* NULL if the arguments are paths */
    /* Options end at the first argument, and the rest are left for another program. */
    bool wraps_program;
    void (*more_help)(text_t *out); /* optional: lines that keep their layout */
    /* Returns the exit status. An error is printed for it, if it describes one. */
    int (*run)(const strings_t *arguments, text_t *error);
} command_t;

void command_register(const command_t *command);

/* Makes the `const command_t` called `variable` a subcommand, with no list to edit. */
#define COMMAND_REGISTER(variable)                                                                 \
    __attribute__((constructor)) static void register_##variable(void)                             \
    {                                                                                              \
        command_register(&(variable));                                                             \
    }

/* The subcommand of this name, or NULL. */
const command_t *command_find(const char *name);

/* The main command, and then the subcommands by name; NULL past the last. */
const command_t *command_at(size_t index);
name_at_t command_name_at; /* of the subcommands alone */

/* The command's options and then those that every command has; NULL past the last. */
const option_t *command_option_at(const command_t *command, size_t index);

/* "mdriver", or as in "mdriver grade". */
label_t command_full_name(const command_t *command);

/* Parses the words after the command's name, runs it, and returns the exit status. */
int command_main(const command_t *command, int count, char **argv);

/* Prints a line on standard error, escaped. */
void command_note(const char *format, ...) PRINTF_LIKE(1);

extern const command_t command_evaluate;
