/* The man page, in roff. */
#include "harness/cli/help.h"

#include <stdlib.h>
#include <string.h>

/* Adds lines of text that roff must print as they are. */
static void add_text(text_t *out, const char *text)
{
    for (const char *at = text; *at; at++) {
        if ((at == text || at[-1] == '\n') && *at == '.')
            text_add(out, "\\&");
        if (*at == '\\')
            text_add(out, "\\e");
        else if (*at == '-')
            text_add(out, "\\-");
        else if (*at == '\'')
            text_add(out, "\\(aq");
        else if (*at == '`')
            text_add(out, "\\(ga");
        else
            text_append(out, at, 1);
    }
    if (!text_ends_with(text, "\n"))
        text_add(out, "\n");
}

static void add_entry(text_t *out, const char *term, const char *meaning)
{
    text_add(out, ".TP\n.B\n");
    add_text(out, term);
    add_text(out, meaning);
}

static void add_usage(text_t *out, const command_t *command)
{
    text_printf(out, ".B %s\n", command_full_name(command).text);
    add_text(out, command->usage);
}

static void add_examples(text_t *out, const command_t *command)
{
    for (const example_t *example = command->examples; example->words; example++) {
        char *line = help_example(command, example);
        add_entry(out, line, example->purpose);
        free(line);
    }
}

static bool is_main_option(const option_t *option)
{
    for (size_t i = 0; command_option_at(&command_evaluate, i); i++)
        if (command_option_at(&command_evaluate, i) == option)
            return true;
    return false;
}

/* An option that a subcommand shares with the main command is described there, and named here. */
static void add_options(text_t *out, const command_t *command)
{
    text_t shared = {0};
    const option_t *option;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        if (command->name && is_main_option(option)) {
            text_add(&shared, shared.length ? ", " : "As under OPTIONS, it takes ");
            if (option->name)
                text_printf(&shared, "--%s", option->name);
            else
                text_printf(&shared, "-%c", option->letter);
            continue;
        }
        char *meaning = help_describe(option);
        add_entry(out, help_spelling(option).text, meaning);
        free(meaning);
    }
    if (shared.length > 0) {
        text_add(&shared, ".");
        text_add(out, ".PP\n");
        add_text(out, text_string(&shared));
    }
    text_free(&shared);
}

static void add_more_help(text_t *out, const command_t *command)
{
    if (!command->more_help)
        return;
    text_t lines = {0};
    command->more_help(&lines);
    text_add(out, ".PP\n.in 0\n.nf\n");
    add_text(out, text_string(&lines));
    text_add(out, ".fi\n.in\n");
    text_free(&lines);
}

static void add_subcommand(text_t *out, const command_t *command)
{
    char *sentence = help_sentence(command);
    text_printf(out, ".SS %s\n", command->name);
    add_usage(out, command);
    text_add(out, ".PP\n");
    add_text(out, sentence);
    free(sentence);
    add_examples(out, command);
    add_options(out, command);
    add_more_help(out, command);
}

void help_write_man_page(text_t *out)
{
    text_add(out, ".TH MDRIVER 1 " MDRIVER_DATE " \"mdriver " MDRIVER_VERSION "\"\n.nh\n.ad l\n");
    text_printf(out, ".SH NAME\nmdriver \\- %s\n.SH SYNOPSIS\n", command_evaluate.summary);
    add_usage(out, &command_evaluate);
    text_add(out, ".br\n.B mdriver\nCOMMAND [options]\n"
                  ".SH DESCRIPTION\n"
                  "A trace is a list of calls of malloc, free and realloc. mdriver replays traces "
                  "against allocators on a simulated heap, checks every block, says why an "
                  "allocator fails, and reports peak utilization and throughput. Results go to "
                  "standard output; progress and warnings go to standard error.\n"
                  ".SH EXAMPLES\n");
    add_examples(out, &command_evaluate);
    text_add(out, ".SH OPTIONS\n");
    add_options(out, &command_evaluate);
    add_more_help(out, &command_evaluate);
    text_add(out, ".SH COMMANDS\n");
    for (size_t i = 1; command_at(i); i++)
        add_subcommand(out, command_at(i));
    text_add(out, ".SH ENVIRONMENT\n");
    add_entry(out, "NO_COLOR", "no colour, even on a terminal");
    add_entry(out, "COLUMNS", "the width that tables must fit, in place of the terminal's");
    add_entry(out, "MDRIVER_DATA", "the folder that holds the shipped traces and courses");
    add_entry(out, "TMPDIR", "where submissions are built");
    text_add(out, ".SH SEE ALSO\n");
    add_text(out, "The manual is in share/doc/mdriver under the prefix of the installation. It "
                  "starts at README.md.");
}
