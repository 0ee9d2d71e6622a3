/* Keeps a copy of standard input, without waiting for more of it than the program would. */
#include "harness/evaluate/try/stdin.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define PATIENCE_MS 200
#define MOST_UNASKED (16 * MIB) /* of a pipe */

typedef enum { COPY_GOES_ON, COPY_ENDED, COPY_FAILED } copy_status_t;

static char piece[65536];

/* Adds what one read gives to the copy, of which there are `*size` bytes. */
static copy_status_t copy_piece(int copy, off_t *size)
{
    ssize_t length = read(STDIN_FILENO, piece, sizeof piece);
    if (length <= 0)
        return length == 0 ? COPY_ENDED : COPY_FAILED;
    errno = ENOSPC; /* a short write sets none */
    if (pwrite(copy, piece, (size_t)length, *size) != length)
        return COPY_FAILED;
    *size += length;
    return COPY_GOES_ON;
}

/* All that the program reads has gone through the copy. */
static _Noreturn void feed(int copy, off_t size, int pipe)
{
    prctl(PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    copy_status_t status = COPY_GOES_ON;
    for (off_t sent = 0; status == COPY_GOES_ON; status = copy_piece(copy, &size))
        for (ssize_t length; sent < size; sent += length)
            if ((length = pread(copy, piece, sizeof piece, sent)) <= 0 ||
                write(pipe, piece, (size_t)length) != length)
                _exit(EXIT_FAILURE);
    _exit(status == COPY_ENDED ? EXIT_SUCCESS : EXIT_FAILURE);
}

static bool copy_during_run(launcher_t *launcher, off_t size, double timeout, text_t *error)
{
    pid_t feeder = fork();
    if (feeder == 0)
        feed(fileno(launcher->files[LAUNCHER_INPUT]), size, launcher->pipe);
    if (feeder < 0)
        return FAIL(error, "cannot start a process: %s", strerror(errno));
    close(launcher->pipe);
    launcher->pipe = -1;
    *launcher->launch = (launch_t){.timeout = timeout, .from_pipe = true};
    bool ran = launcher_run(launcher, error);
    launcher->launch->from_pipe = false;
    launcher->launch->piped = true;
    int status = 0;
    kill(feeder, SIGKILL);
    waitpid(feeder, &status, 0);
    if (ran && WIFEXITED(status) && WEXITSTATUS(status) != EXIT_SUCCESS)
        return FAIL(error, "cannot keep a copy of standard input");
    if (ran && launcher->launch->timed_out)
        return FAIL(error, "the time ran out before the program ended, with standard input still "
                           "open; </dev/null gives it none");
    return ran;
}

bool stdin_copy(launcher_t *launcher, double timeout, text_t *error)
{
    struct stat info;
    if (fstat(STDIN_FILENO, &info) != 0 || S_ISCHR(info.st_mode))
        return true;
    launcher->launch->piped = !S_ISREG(info.st_mode);
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    copy_status_t status = COPY_GOES_ON;
    for (off_t size = 0; status == COPY_GOES_ON;) {
        if (!S_ISREG(info.st_mode) &&
            ((uint64_t)size > MOST_UNASKED || poll(&input, 1, PATIENCE_MS) == 0))
            return copy_during_run(launcher, size, timeout, error);
        status = copy_piece(fileno(launcher->files[LAUNCHER_INPUT]), &size);
    }
    return status == COPY_ENDED ||
           FAIL(error, "cannot keep a copy of standard input: %s", strerror(errno));
}
