/* The option tables in words: for the terminal, as a man page, and as completions for shells. */
#pragma once

#include "harness/cli/command.h"

/* What --help prints, or with `all`, --help-all. */
void help_write(text_t *out, const command_t *command, bool all);

/* These cover every command. */
void help_write_man_page(text_t *out);
void help_write_bash(text_t *out);
void help_write_zsh(text_t *out);
void help_write_fish(text_t *out);

/* As in "a, b or c". */
void help_list_choices(text_t *out, name_at_t *choices);

/* As in "-o, --output FILE". */
label_t help_spelling(const option_t *option);

/* What the option does, and which words it takes. The caller frees it. */
char *help_describe(const option_t *option);

/* The command's summary as a sentence. The caller frees it. */
char *help_sentence(const command_t *command);

/* The command line of one of the command's examples. The caller frees it. */
char *help_example(const command_t *command, const example_t *example);
