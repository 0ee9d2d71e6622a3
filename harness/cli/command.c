/* Parses a command's options from its table, and runs it. */
#include "harness/cli/command.h"

#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/help.h"
#include "harness/cli/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

bool option_set_choice(const option_t *option, const char *value, text_t *expected)
{
    for (unsigned i = 0; option->choices(i); i++) {
        if (strcasecmp(option->choices(i), value) == 0) {
            *(unsigned *)option->target = i + 1;
            return true;
        }
    }
    help_list_choices(expected, option->choices);
    return false;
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

const command_t *command_at(size_t index)
{
    if (index == 0)
        return &command_evaluate;
    return index <= commands.count ? commands.items[index - 1] : NULL;
}

const char *command_name_at(size_t index)
{
    return index < commands.count ? commands.items[index]->name : NULL;
}

label_t command_full_name(const command_t *command)
{
    return command->name ? units_label("mdriver %s", command->name) : units_label("mdriver");
}

static bool wants_help, wants_all_help, wants_version;
static const option_t *const standard_options[] = {
    OPTION_FLAG('h', "help", "print examples, and the options that most people need", &wants_help),
    OPTION_FLAG(0, "help-all", "print every option", &wants_all_help),
    OPTION_FLAG(0, "version", "print the version", &wants_version),
};

const option_t *command_option_at(const command_t *command, size_t index)
{
    size_t own = 0;
    while (command->options[own])
        own++;
    if (index < own)
        return command->options[index];
    return index - own < COUNT_OF(standard_options) ? standard_options[index - own] : NULL;
}

static const option_t *find_long_option(const command_t *command, const char *name)
{
    const option_t *option;
    for (size_t i = 0; (option = command_option_at(command, i)); i++)
        if (option->name && strcmp(option->name, name) == 0)
            break;
    return option;
}

static nearest_t nearest_option(const command_t *command, const char *name)
{
    nearest_t nearest = {.word = name};
    const option_t *option;
    for (size_t i = 0; (option = command_option_at(command, i)); i++)
        if (option->name)
            nearest_offer(&nearest, option->name);
    return nearest;
}

/* Names the option that was probably meant, or else a command that does have this one. */
static void suggest_option(const command_t *command, const char *name, text_t *error)
{
    nearest_t nearest = nearest_option(command, name);
    nearest_suggest(&nearest, "--", error);
    for (size_t i = 0; !nearest.name && command_at(i); i++) {
        if (find_long_option(command_at(i), name)) {
            text_printf(error, "\nThat is an option of `%s`.",
                        command_full_name(command_at(i)).text);
            return;
        }
    }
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
    if (!set && value && option->choices) {
        nearest_t nearest = nearest_among(value, option->choices);
        nearest_suggest(&nearest, "", parser->error);
    }
    text_free(&expected);
    return set;
}

static bool parse_long(parser_t *parser, const char *word)
{
    const char *equals = strchrnul(word, '=');
    char *spelling = text_format("%.*s", (int)(equals - word), word);
    const option_t *option = find_long_option(parser->command, spelling + 2);
    if (!option) {
        text_printf(parser->error, "there is no option %s", spelling);
        suggest_option(parser->command, spelling + 2, parser->error);
    }
    bool applied = option && apply(parser, option, spelling, *equals ? equals + 1 : NULL);
    free(spelling);
    return applied;
}

/* Such as -cost, which would otherwise be read as -c -o st. */
static bool lacks_a_dash(const command_t *command, const char *word, text_t *error)
{
    char *name = text_format("%.*s", (int)strcspn(word + 1, "="), word + 1);
    bool lacks = find_long_option(command, name) != NULL;
    if (lacks)
        text_printf(error, "there is no option -%s\nDid you mean --%s?", name, name);
    free(name);
    return lacks;
}

static bool parse_cluster(parser_t *parser, const char *word)
{
    if (lacks_a_dash(parser->command, word, parser->error))
        return false;
    for (const char *letter = word + 1; *letter; letter++) {
        const option_t *option;
        for (size_t i = 0; (option = command_option_at(parser->command, i)); i++)
            if (option->letter == *letter)
                break;
        if (!option) {
            text_printf(parser->error, "there is no option -%c", *letter);
            nearest_t with_two_dashes = nearest_option(parser->command, word + 1);
            nearest_suggest(&with_two_dashes, "--", parser->error);
            return false;
        }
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

/* The main command's arguments are traces, so a bare word that names no file is a slip. */
static bool check_argument(const parser_t *parser, const char *word)
{
    if (!parser->command->takes_arguments)
        return FAIL(parser->error, "unexpected argument \"%s\"", word);
    if (parser->command->name || strpbrk(word, "./") || strcmp(word, "-") == 0 ||
        paths_exists(word))
        return true;
    if (command_find(word))
        return FAIL(parser->error, "a command goes before its options, as in: mdriver %s ...",
                    word);
    text_printf(parser->error, "\"%s\" is neither a command nor a trace file", word);
    nearest_t nearest = nearest_among(word, command_name_at);
    nearest_suggest(&nearest, "mdriver ", parser->error);
    return false;
}

static bool parse(parser_t *parser, strings_t *arguments)
{
    for (bool options_over = false; parser->next < parser->end;) {
        const char *word = *parser->next++;
        if (options_over || word[0] != '-' || word[1] == '\0') {
            if (!check_argument(parser, word))
                return false;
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

void command_note(const char *format, ...)
{
    text_t text = {0}, safe = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    escape_lines(&safe, text_string(&text));
    progress_end();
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
        text_printf(&error, "\nSee %s --help.", command_full_name(command).text);
    } else if (wants_help || wants_all_help || wants_version) {
        if (wants_help || wants_all_help)
            help_write(&out, command, wants_all_help);
        else
            text_add(&out, "mdriver " MDRIVER_VERSION "\n");
        status = outfile_write(NULL, &out, &error) ? EXIT_ALL_OK : EXIT_BAD_INPUT;
    } else {
        status = command->run(&arguments, &error);
    }
    progress_end();
    if (error.length > 0)
        command_note("mdriver: %s", text_string(&error));
    strings_free(&arguments);
    text_free(&out);
    text_free(&error);
    return status;
}
