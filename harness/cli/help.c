/* The help that the terminal shows: examples first, and then the options. */
#include "harness/cli/help.h"

#include "harness/output/page.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define OPTION_COLUMN 26
#define MOST_EXAMPLE_COLUMN 44
#define WIDTH (PAGE_WIDTH - 1)

void help_list_choices(text_t *out, name_at_t *choices)
{
    for (size_t i = 0; choices(i); i++) {
        if (i > 0)
            text_add(out, choices(i + 1) ? ", " : " or ");
        text_add(out, choices(i));
    }
}

label_t help_spelling(const option_t *option)
{
    text_t text = {0};
    if (option->letter)
        text_printf(&text, "-%c%s", option->letter, option->name ? ", " : "");
    if (option->name)
        text_printf(&text, "--%s", option->name);
    if (option->value)
        text_printf(&text, " %s", option->value);
    label_t spelling = units_label("%s", text_string(&text));
    text_free(&text);
    return spelling;
}

char *help_describe(const option_t *option)
{
    text_t text = {0};
    text_add(&text, option->help);
    if (option->set == option_set_choice) {
        text_add(&text, ". It takes ");
        help_list_choices(&text, option->choices);
    }
    return text_take(&text);
}

char *help_sentence(const command_t *command)
{
    return text_format("%c%s.", toupper((unsigned char)command->summary[0]), command->summary + 1);
}

char *help_example(const command_t *command, const example_t *example)
{
    return text_format("%s%s%s", command_full_name(command).text, *example->words ? " " : "",
                       example->words);
}

/* A term, and what it means from `column` on: beside it if there is room, and else below. */
static void add_entry(text_t *out, const char *term, size_t column, const char *meaning)
{
    if (strlen(term) + 4 > column)
        text_printf(out, "  %s\n%*s", term, (int)column, "");
    else
        text_printf(out, "  %-*s", (int)column - 2, term);
    text_add_wrapped(out, meaning, column, WIDTH);
}

static void add_examples(text_t *out, const command_t *command)
{
    size_t column = 0;
    for (const example_t *example = command->examples; example->words; example++) {
        char *line = help_example(command, example);
        column = max_u64(column, strlen(line) + 4);
        free(line);
    }
    text_add(out, "\nExamples:\n");
    for (const example_t *example = command->examples; example->words; example++) {
        char *line = help_example(command, example);
        add_entry(out, line, column > MOST_EXAMPLE_COLUMN ? 6 : column, example->purpose);
        free(line);
    }
}

static void add_option(text_t *out, const option_t *option)
{
    char *meaning = help_describe(option);
    add_entry(out, help_spelling(option).text, OPTION_COLUMN, meaning);
    free(meaning);
}

static void add_options(text_t *out, const command_t *command, bool all)
{
    text_add(out, "\nOptions:\n");
    if (all) {
        for (size_t i = 0; command_option_at(command, i); i++)
            add_option(out, command_option_at(command, i));
        return;
    }
    for (const option_t *const *option = command->common ? command->common : command->options;
         *option; option++)
        add_option(out, *option);
    if (command->common)
        add_entry(out, "--help-all", OPTION_COLUMN, "print every option");
}

static void add_commands(text_t *out, bool all)
{
    text_add(out, "\nOther commands, each with its own --help:\n");
    if (all) {
        for (size_t i = 1; command_at(i); i++)
            add_entry(out, command_at(i)->name, 11, command_at(i)->summary);
        return;
    }
    text_t names = {0};
    for (size_t i = 0; command_name_at(i); i++)
        text_printf(&names, "%s%s", i ? " " : "  ", command_name_at(i));
    text_add_wrapped(out, text_string(&names), 2, WIDTH);
    text_free(&names);
}

void help_write(text_t *out, const command_t *command, bool all)
{
    char *sentence = help_sentence(command);
    text_printf(out, "usage: %s %s\n\n%s\n", command_full_name(command).text, command->usage,
                sentence);
    free(sentence);
    add_examples(out, command);
    add_options(out, command, all);
    if (!command->name)
        add_commands(out, all);
    if (command->more_help) {
        text_add(out, "\n");
        command->more_help(out);
    }
}
