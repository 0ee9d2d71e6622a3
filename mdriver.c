/* mdriver: replays traces against allocators. This file only chooses the subcommand. */
#include "harness/cli/command.h"

#include <fcntl.h>
#include <unistd.h>

int main(int count, char **words)
{
    /* If a standard stream is closed, no file of ours may take its number. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", O_RDONLY);

    const command_t *command = count > 1 ? command_find(words[1]) : NULL;
    int skipped = command ? 2 : 1;
    return command_main(command ? command : &command_evaluate, count - skipped, words + skipped);
}
