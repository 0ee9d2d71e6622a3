/* Parses a command's options from its table, prints its help, and runs it. */
#include "harness/cli/command.h"

#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool option_set_flag(const option_t *option, const char *value, text_t *expected)
{
    (void)value, (void)expected;
    *(bool *)option->target = true;
    return true;
}

bool option_set_string(const option_t *option, const char *value, text_t *expected)
{
    *(const char **)option->target = value;
    return *value || FAIL(expected, "a value that is not empty");
}

bool option_add_string(const option_t *option, const char *value, text_t *expected)
{
    strings_add(option->target, value);
    return *value || FAIL(expected, "a value that is not empty");
}

bool option_set_count(const option_t *option, const char *value, text_t *expected)
{
    uint64_t *count = option->target;
    if (units_parse_count(value, count) && *count >= option->min && *count <= option->max)
        return true;
    return FAIL(expected, "a whole number from %s to %s", units_count(option->min).text,
                units_count(option->max).text);
}

bool option_set_size(const option_t *option, const char *value, text_t *expected)
{
    uint64_t *size = option->target;
    if (units_parse_size(value, size) && *size >= option->min && *size <= option->max)
        return true;
    return FAIL(expected, "a size from %s to %s, in bytes or whole K, M, G or T",
                units_option(option->min).text, units_option(option->max).text);
}

static LIST_OF(const command_t *) commands; /* in order of name */

static int compare_commands(const void *a, const void *b)
{
    return strcmp((*(const command_t *const *)a)->name, (*(const command_t *const *)b)->name);
}

void command_register(const command_t *command)
{
    LIST_PUSH(commands, command);
    qsort(commands.items, commands.count, sizeof *commands.items, compare_commands);
}

const command_t *command_find(const char *name)
{
    for (size_t i = 0; i < commands.count; i++)
        if (strcmp(commands.items[i]->name, name) == 0)
            return commands.items[i];
    return NULL;
}

static bool wants_help, wants_version;
static const option_t standard_options[] = {
    {'h', "help", NULL, "print this help", option_set_flag, &wants_help, 0, 0},
    {0, "version", NULL, "print the version", option_set_flag, &wants_version, 0, 0},
};

/* The command's options and then the standard ones; NULL past the last. */
static const option_t *option_at(const command_t *command, size_t index)
{
    size_t own = 0;
    while (command->options[own])
        own++;
    if (index < own)
        return command->options[index];
    return index - own < COUNT_OF(standard_options) ? &standard_options[index - own] : NULL;
}

typedef struct {
    const command_t *command;
    char **next, **end;
    text_t *error;
} parser_t;

/* Whether a word can be the value of an option whose value may be left out. */
static bool suits(const option_t *option, const char *word)
{
    uint64_t number;
    return option->value[1] == 'N' ? units_parse_count(word, &number) : word[0] != '-' || !word[1];
}

/* `attached` is the value if it was in the same word. */
static bool apply(parser_t *parser, const option_t *option, const char *spelling,
                  const char *attached)
{
    const char *value = attached;
    bool optional = option->value && option->value[0] == '[', more = parser->next < parser->end;
    if (option->value && !value && more && (!optional || suits(option, *parser->next)))
        value = *parser->next++;
    if (option->value && !value && !optional)
        return FAIL(parser->error, "%s needs a value: %s %s", spelling, spelling, option->value);
    if (!option->value && value)
        return FAIL(parser->error, "%s takes no value", spelling);
    text_t expected = {0};
    bool set = option->set(option, value, &expected);
    if (!set)
        text_printf(parser->error, "%s takes %s, not \"%s\"", spelling, text_string(&expected),
                    value ? value : "");
    text_free(&expected);
    return set;
}

static bool parse_long(parser_t *parser, const char *word)
{
    size_t length = strcspn(word + 2, "=");
    const char *equals = word + 2 + length;
    const option_t *option;
    for (size_t i = 0; (option = option_at(parser->command, i)); i++)
        if (option->name && strncmp(option->name, word + 2, length) == 0 && !option->name[length])
            return apply(parser, option, units_label("--%s", option->name).text,
                         *equals ? equals + 1 : NULL);
    return FAIL(parser->error, "there is no option --%.*s", (int)length, word + 2);
}

static bool parse_cluster(parser_t *parser, const char *word)
{
    for (const char *letter = word + 1; *letter; letter++) {
        const option_t *option;
        for (size_t i = 0; (option = option_at(parser->command, i)) && option->letter != *letter;)
            i++;
        if (!option)
            return FAIL(parser->error, "there is no option -%c", *letter);
        bool takes_rest = option->value && letter[1];
        if (takes_rest && option->value[0] == '[') /* else the rest is more letters, as in -cgv */
            takes_rest =
                suits(option, letter + 1) &&
                (option->value[1] == 'N' || strpbrk(letter, "./") || paths_exists(letter + 1));
        if (!apply(parser, option, units_label("-%c", *letter).text,
                   takes_rest ? letter + 1 : NULL))
            return false;
        if (takes_rest)
            break;
    }
    return true;
}

static bool parse(parser_t *parser, strings_t *arguments)
{
    for (bool options_over = false; parser->next < parser->end;) {
        const char *word = *parser->next++;
        if (options_over || word[0] != '-' || word[1] == '\0') {
            if (!parser->command->takes_arguments)
                return FAIL(parser->error, "unexpected argument \"%s\"", word);
            strings_add(arguments, word);
            options_over = options_over || parser->command->wraps_program;
        } else if (strcmp(word, "--") == 0) {
            options_over = true;
        } else if (!(word[1] == '-' ? parse_long : parse_cluster)(parser, word)) {
            return false;
        }
    }
    return true;
}

static void add_option_help(text_t *out, const option_t *option)
{
    enum { INDENT = 26 };
    size_t start = out->length;
    text_add(out, "  ");
    if (option->letter)
        text_printf(out, "-%c%s", option->letter, option->name ? ", " : "");
    if (option->name)
        text_printf(out, "--%s", option->name);
    if (option->value)
        text_printf(out, " %s", option->value);
    size_t used = out->length - start;
    for (const char *line = option->help; *line; used = 0) {
        size_t length = strcspn(line, "\n");
        text_printf(out, "%*s%.*s\n", used + 2 > INDENT ? 2 : INDENT - (int)used, "", (int)length,
                    line);
        line += length + (line[length] == '\n');
    }
}

static label_t full_name(const command_t *command)
{
    return command->name ? units_label("mdriver %s", command->name) : units_label("mdriver");
}

static void add_help(text_t *out, const command_t *command)
{
    text_printf(out, "usage: %s %s\n\n%c%s.\n\nOptions:\n", full_name(command).text, command->usage,
                command->summary[0] - 'a' + 'A', command->summary + 1);
    const option_t *option;
    for (size_t i = 0; (option = option_at(command, i)); i++)
        if (option->help)
            add_option_help(out, option);
    if (!command->name) {
        text_add(out, "\nOther commands, each with its own --help:\n");
        for (size_t i = 0; i < commands.count; i++)
            text_printf(out, "  %-9s%s\n", commands.items[i]->name, commands.items[i]->summary);
    }
    if (command->more_help) {
        text_add(out, "\n");
        command->more_help(out);
    }
}

void command_note(const char *format, ...)
{
    text_t text = {0}, safe = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    escape_lines(&safe, text_string(&text));
    fprintf(stderr, "%s\n", text_string(&safe));
    text_free(&safe);
    text_free(&text);
}

int command_main(const command_t *command, int count, char **argv)
{
    text_t error = {0}, out = {0};
    strings_t arguments = {0};
    parser_t parser = {command, argv, argv + count, &error};
    int status = EXIT_BAD_INPUT;
    if (!parse(&parser, &arguments)) {
        text_printf(&error, "\nSee %s --help.", full_name(command).text);
    } else if (wants_help || wants_version) {
        if (wants_help)
            add_help(&out, command);
        else
            text_add(&out, "mdriver " MDRIVER_VERSION "\n");
        status = outfile_write(NULL, &out, &error) ? EXIT_ALL_OK : EXIT_BAD_INPUT;
    } else {
        status = command->run(&arguments, &error);
    }
    if (error.length > 0)
        command_note("mdriver: %s", text_string(&error));
    strings_free(&arguments);
    text_free(&out);
    text_free(&error);
    return status;
}
