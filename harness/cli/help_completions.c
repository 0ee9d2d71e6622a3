/* Completions for bash, zsh and fish. All three take the first word for the command, if it is one.
 */
#include "harness/cli/help.h"

#include "harness/base/escape.h"

#include <string.h>

typedef enum { PATHS_NONE, PATHS_FILES, PATHS_FOLDERS, PATHS_PROGRAMS } paths_t;

/* What may stand as an option's value, or as a command's argument. */
typedef struct {
    name_at_t *words; /* or NULL */
    paths_t paths;
} offer_t;

static offer_t offer_for_value(const option_t *option)
{
    if (option->or_path || strstr(option->value, "FILE") || strstr(option->value, "PATH"))
        return (offer_t){option->choices, PATHS_FILES};
    return (offer_t){option->choices, strstr(option->value, "DIR") ? PATHS_FOLDERS : PATHS_NONE};
}

static offer_t offer_for_argument(const command_t *command)
{
    if (command->wraps_program)
        return (offer_t){NULL, PATHS_PROGRAMS};
    if (command->argument_choices || !command->takes_arguments)
        return (offer_t){command->argument_choices, PATHS_NONE};
    return (offer_t){NULL, PATHS_FILES};
}

/* A teacher's own course may have any name, and no shell must take that for code. */
static void add_words(text_t *out, name_at_t *words)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
    for (size_t i = 0; words && words(i); i++)
        if (!words(i)[strspn(words(i), plain)])
            text_printf(out, "%s%s", i ? " " : "", words(i));
}

static void add_spellings(text_t *out, const option_t *option, const char *between)
{
    if (option->letter)
        text_printf(out, "-%c%s", option->letter, option->name ? between : "");
    if (option->name)
        text_printf(out, "--%s", option->name);
}

/* A menu has room for the first clause of an option's help. */
static void add_brief_help(text_t *out, const option_t *option)
{
    const char *stop = strstr(option->help, ". ");
    size_t length = strcspn(option->help, ";");
    text_append(out, option->help, stop ? min_u64(length, (size_t)(stop - option->help)) : length);
}

/* For a shell's `case`, whose last branch is the main command. */
static const command_t *branch_at(size_t index)
{
    if (command_at(index + 1))
        return command_at(index + 1);
    return command_at(index) ? command_at(0) : NULL;
}

static void add_bash_offer(text_t *out, offer_t offer)
{
    static const char *const kinds[] = {"''", "file", "directory", "command"};
    text_add(out, "_mdriver_offer '");
    add_words(out, offer.words);
    text_printf(out, "' %s", kinds[offer.paths]);
}

static void add_bash_command(text_t *out, const command_t *command)
{
    text_printf(out, "    %s)\n        case $previous:$word in\n",
                command->name ? command->name : "*");
    text_t all = {0};
    const option_t *option;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        text_add(&all, i ? " " : "");
        add_spellings(&all, option, " ");
        if (!option->value)
            continue;
        const char *next = option->value[0] == '[' ? ":[!-]*" : ":*";
        text_add(out, "        ");
        add_spellings(out, option, ":* | ");
        text_printf(out, "%s) ", next);
        add_bash_offer(out, offer_for_value(option));
        text_add(out, " ;;\n");
    }
    text_printf(out, "        *:-*) _mdriver_offer '%s' '' ;;\n        *) ", text_string(&all));
    add_bash_offer(out, offer_for_argument(command));
    text_add(out, " ;;\n        esac\n        ;;\n");
    text_free(&all);
}

void help_write_bash(text_t *out)
{
    text_add(out, "# shellcheck shell=bash\n"
                  "# Completions for bash, from `mdriver help --format bash`.\n\n"
                  "# _mdriver_offer WORDS KIND: the words may follow a comma, as in a list.\n"
                  "_mdriver_offer() {\n"
                  "    local last=${word##*,} match\n"
                  "    while IFS= read -r match; do\n"
                  "        COMPREPLY+=(\"${word%\"$last\"}$match\")\n"
                  "    done < <(\n"
                  "        compgen -W \"$1\" -- \"$last\"\n"
                  "        [[ -z $2 ]] || compgen -A \"$2\" -- \"$last\"\n"
                  "        [[ $2 != command ]] || compgen -A file -- \"$last\"\n"
                  "    )\n"
                  "    [[ -z $2 ]] || compopt -o filenames 2>/dev/null\n"
                  "}\n\n"
                  "_mdriver() {\n"
                  "    local word=$2 previous=$3 command=${COMP_WORDS[1]}\n"
                  "    COMPREPLY=()\n"
                  "    if [[ $previous == = ]]; then\n"
                  "        previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
                  "    elif ((COMP_CWORD == 1)); then\n"
                  "        command=''\n"
                  "        _mdriver_offer '");
    add_words(out, command_name_at);
    text_add(out, "' ''\n    fi\n    case $command in\n");
    for (size_t i = 0; branch_at(i); i++)
        add_bash_command(out, branch_at(i));
    text_add(out, "    esac\n}\ncomplete -F _mdriver mdriver\n");
}

static void add_zsh_offer(text_t *out, offer_t offer)
{
    static const char *const actions[] = {" ", "_files", "_files -/", "_normal"};
    if (!offer.words) {
        text_add(out, actions[offer.paths]);
        return;
    }
    text_add(out, offer.paths ? "{compset -P \"*,\"; _files; compadd " : "(");
    add_words(out, offer.words);
    text_add(out, offer.paths ? "}" : ")");
}

static void add_zsh_spec(text_t *out, text_t *spec)
{
    text_add(out, " \\\n        ");
    escape_shell(out, text_string(spec));
    text_free(spec);
}

static void add_zsh_option(text_t *out, const option_t *option, const char *spelling)
{
    text_t spec = {0}, brief = {0};
    add_brief_help(&brief, option);
    text_replace(&brief, ":", "\\:");
    text_printf(&spec, "*%s", spelling);
    if (option->value)
        text_add(&spec, spelling[1] == '-' ? "=" : "+");
    text_printf(&spec, "[%s]", text_string(&brief));
    if (option->value) {
        text_printf(&spec, "%s%s:", option->value[0] == '[' ? "::" : ":", option->value);
        add_zsh_offer(&spec, offer_for_value(option));
    }
    add_zsh_spec(out, &spec);
    text_free(&brief);
}

static void add_zsh_command(text_t *out, const command_t *command)
{
    if (command->name)
        text_printf(out, "%s)\n    shift words\n    ((CURRENT--))\n", command->name);
    else
        text_add(out, "*)\n");
    text_add(out, "    _arguments -s -S");
    const option_t *option;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        if (option->letter)
            add_zsh_option(out, option, units_label("-%c", option->letter).text);
        if (option->name)
            add_zsh_option(out, option, units_label("--%s", option->name).text);
    }
    text_t spec = {0};
    text_add(&spec, command->wraps_program ? "*::program:" : "*:argument:");
    add_zsh_offer(&spec, offer_for_argument(command));
    add_zsh_spec(out, &spec);
    text_add(out, "\n    ;;\n");
}

void help_write_zsh(text_t *out)
{
    text_add(out, "#compdef mdriver\n# Completions for zsh, from `mdriver help --format zsh`.\n\n"
                  "local command=$words[2]\nlocal -a subcommands\nsubcommands=(");
    for (size_t i = 1; command_at(i); i++) {
        text_t entry = {0};
        text_printf(&entry, "%s:%s", command_at(i)->name, command_at(i)->summary);
        add_zsh_spec(out, &entry);
    }
    text_add(out, ")\nif ((CURRENT == 2)); then\n    command=''\n"
                  "    _describe command subcommands\nfi\ncase $command in\n");
    for (size_t i = 0; branch_at(i); i++)
        add_zsh_command(out, branch_at(i));
    text_add(out, "esac\n");
}

static void add_fish_rule(text_t *out, const command_t *command)
{
    text_printf(out, "complete -c mdriver -n '__mdriver_runs %s'",
                command->name ? command->name : "main");
}

static void add_fish_offer(text_t *out, offer_t offer)
{
    static const char *const flags[] = {"-f", "-F", "-f -a '(__fish_complete_directories)'",
                                        "-F -a '(__fish_complete_subcommand --fcs-skip=2)'"};
    text_printf(out, " %s", flags[offer.paths]);
    if (offer.words) {
        text_add(out, " -a '");
        add_words(out, offer.words);
        text_add(out, "'");
    }
}

static void add_fish_option(text_t *out, const command_t *command, const option_t *option)
{
    add_fish_rule(out, command);
    if (option->letter)
        text_printf(out, " -s %c", option->letter);
    if (option->name)
        text_printf(out, " -l %s", option->name);
    if (option->value && option->value[0] != '[') {
        text_add(out, " -r");
        add_fish_offer(out, offer_for_value(option));
    }
    text_t brief = {0};
    add_brief_help(&brief, option);
    text_add(out, " -d ");
    escape_shell(out, text_string(&brief));
    text_add(out, "\n");
    text_free(&brief);
}

void help_write_fish(text_t *out)
{
    text_add(out, "# Completions for fish, from `mdriver help --format fish`.\n\n"
                  "function __mdriver_runs\n"
                  "    set -l first (commandline -opc)[2]\n"
                  "    contains -- \"$first\" ");
    add_words(out, command_name_at);
    text_add(out, "; or set first main\n    test $first = $argv[1]\nend\n\n");
    for (size_t i = 1; command_at(i); i++) {
        text_printf(out, "complete -c mdriver -n 'test (count (commandline -opc)) = 1' -a %s -d ",
                    command_at(i)->name);
        escape_shell(out, command_at(i)->summary);
        text_add(out, "\n");
    }
    for (size_t i = 0; command_at(i); i++) {
        const command_t *command = command_at(i);
        add_fish_rule(out, command);
        add_fish_offer(out, offer_for_argument(command));
        text_add(out, "\n");
        for (size_t j = 0; command_option_at(command, j); j++)
            add_fish_option(out, command, command_option_at(command, j));
    }
}
