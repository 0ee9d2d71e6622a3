/* mdriver help: a command's help, or the man page, or a shell's completions. */
#include "harness/cli/help.h"
#include "harness/cli/output.h"

CHOICES(format_at, "man", "bash", "zsh", "fish")
static void (*const writers[])(text_t *out) = {help_write_man_page, help_write_bash, help_write_zsh,
                                               help_write_fish};
static unsigned format;

static int run(const strings_t *arguments, text_t *error)
{
    if (arguments->count > (format ? 0 : 1)) {
        text_add(error, "help takes one command, or else --format, which covers them all");
        return EXIT_BAD_INPUT;
    }
    const command_t *command =
        arguments->count ? command_find(arguments->items[0]) : &command_evaluate;
    if (!command) {
        text_printf(error, "there is no command \"%s\"", arguments->items[0]);
        nearest_t nearest = nearest_among(arguments->items[0], command_name_at);
        nearest_suggest(&nearest, "", error);
        return EXIT_BAD_INPUT;
    }
    text_t out = {0};
    if (format)
        writers[format - 1](&out);
    else
        help_write(&out, command, false);
    return output_deliver(&out, EXIT_ALL_OK, error);
}

static const option_t option_help_format = {
    .name = "format",
    .value = "NAME",
    .set = option_set_choice,
    .target = &format,
    .choices = format_at,
    .help = "write the man page, or a shell's completions",
};

static const command_t command_help = {
    .name = "help",
    .summary = "print a command's help, the man page, or a shell's completions",
    .usage = "[COMMAND] [options]",
    .examples = EXAMPLES({"grade", "the same as mdriver grade --help"},
                         {"--format bash", "what bash needs to complete a command line"}),
    .options = OPTIONS(&option_help_format, &option_output),
    .takes_arguments = true,
    .argument_choices = command_name_at,
    .run = run,
};
COMMAND_REGISTER(command_help)
