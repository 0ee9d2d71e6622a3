/* Runs a command with its output and errors on a terminal, and prints what that was sent.
 * usage: on-terminal COLUMNS COMMAND...
 * The exit status is the command's, or 77 if this machine gives no terminal. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

enum { NO_TERMINAL = 77, NOT_RUN = 127 };

int main(int count, char **words)
{
    if (count < 3)
        return NOT_RUN;
    int outer = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    const char *name = outer >= 0 && !grantpt(outer) && !unlockpt(outer) ? ptsname(outer) : NULL;
    int inner = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    struct termios settings;
    if (inner < 0 || tcgetattr(inner, &settings) != 0)
        return NO_TERMINAL;
    cfmakeraw(&settings);
    tcsetattr(inner, TCSANOW, &settings);
    struct winsize window = {.ws_row = 24, .ws_col = (unsigned short)strtoul(words[1], NULL, 10)};
    ioctl(inner, TIOCSWINSZ, &window);

    pid_t child = fork();
    if (child == 0) {
        dup2(inner, STDOUT_FILENO);
        dup2(inner, STDERR_FILENO);
        execvp(words[2], words + 2);
        _exit(NOT_RUN);
    }
    close(inner);
    char bytes[4096];
    for (ssize_t length; (length = read(outer, bytes, sizeof bytes)) > 0;)
        fwrite(bytes, 1, (size_t)length, stdout);
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child || !WIFEXITED(status))
        return NOT_RUN;
    return WEXITSTATUS(status);
}
