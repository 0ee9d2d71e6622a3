/* Subcommands and their options, as tables. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"

typedef struct option option_t;

/* Stores an option's value, which is NULL if it takes none. On failure it says what was expected,
 * as in "a whole number from 1 to 64". */
typedef bool option_set_t(const option_t *option, const char *value, text_t *expected);

struct option {
    char letter;       /* or 0 */
    const char *name;  /* without the dashes, or NULL */
    const char *value; /* its name in the help, or NULL. "[N]" and "[FILE]" may be left out */
    const char *help;  /* may run over several lines; NULL hides the option */
    option_set_t *set;
    void *target;
    uint64_t min, max; /* for numbers */
};

option_set_t option_set_flag;   /* bool */
option_set_t option_set_string; /* const char * */
option_set_t option_add_string; /* strings_t */
option_set_t option_set_count;  /* uint64_t */
option_set_t option_set_size;   /* uint64_t; takes K, M, G and T */

typedef struct {
    const char *name; /* NULL for the main command */
    const char *summary;
    const char *usage;              /* what follows the name */
    const option_t *const *options; /* ends with NULL */
    bool takes_arguments;
    /* Options end at the first argument, and the rest are left for another program. */
    bool wraps_program;
    void (*more_help)(text_t *out); /* optional */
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

/* Parses the words after the command's name, runs it, and returns the exit status. */
int command_main(const command_t *command, int count, char **argv);

/* Prints a line on standard error, escaped. */
void command_note(const char *format, ...) PRINTF_LIKE(1);

extern const command_t command_evaluate;
