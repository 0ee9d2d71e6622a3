/* mdriver: replays traces against allocators. This file only chooses the subcommand. */
#include "harness/cli/command.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static const command_t *const commands[] = {&command_list, &command_stats, &command_gen, NULL};

int main(int count, char **words)
{
    /* If a standard stream is closed, no file of ours may take its number. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", O_RDONLY);

    for (const command_t *const *command = commands; count > 1 && *command; command++)
        if (strcmp(words[1], (*command)->name) == 0)
            return command_main(*command, commands, count - 2, words + 2);
    return command_main(&command_evaluate, commands, count - 1, words + 1);
}
