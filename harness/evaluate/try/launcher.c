/* The small process that starts each run of `mdriver try`, and mdriver's side of it. */
#include "harness/evaluate/try/launcher.h"

#include "harness/base/units.h"
#include "harness/trace/recorder/witness.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    const launcher_t *launcher;
    const char *path;
    char *const *argv;
    int pipe;
    sigset_t awaited, usual_mask;
} server_t;

/* Some programs, such as sort, take other memory for a file than for a pipe. Returns the feeder. */
static pid_t feed_input(const launcher_t *launcher, int *input)
{
    int ends[2], file = fileno(launcher->files[LAUNCHER_INPUT]);
    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    pid_t feeder = fork();
    if (feeder == 0) {
        prctl(PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
        close(ends[0]);
        static char piece[65536];
        for (ssize_t length; (length = read(file, piece, sizeof piece)) > 0;)
            if (write(ends[1], piece, (size_t)length) != length)
                break;
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    *input = ends[0];
    return feeder;
}

/* `input` replaces the launcher's file, unless it is -1. */
static _Noreturn void become_program(const server_t *server, int input)
{
    const launcher_t *launcher = server->launcher;
    const char *own = getenv("LD_PRELOAD");
    setenv("LD_PRELOAD", text_format("%s:%s", launcher->launch->preload, own ? own : ""), true);
    int witness = fileno(launcher->files[LAUNCHER_WITNESS]);
    setenv(WITNESS_VARIABLE, units_label("/proc/%d/fd/%d", (int)getppid(), witness).text, true);
    for (int fd = LAUNCHER_INPUT; fd <= LAUNCHER_ERRORS; fd++)
        dup2(fileno(launcher->files[fd]), fd);
    if (input >= 0)
        dup2(input, STDIN_FILENO);
    setsid();
    prctl(PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    sigprocmask(SIG_SETMASK, &server->usual_mask, NULL);
    execvp(server->path, server->argv);
    launcher->launch->refusal = errno;
    _exit(EXIT_FAILURE);
}

static bool has_ended(pid_t pid)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/* False if mdriver is interrupted, or has gone. */
static bool await(const server_t *server, launch_t *launch, double start)
{
    while (!has_ended(launch->pid)) {
        double left = launch->timeout + start - clock_seconds(CLOCK_MONOTONIC);
        launch->timed_out = launch->timeout > 0 && left <= 0;
        if (launch->timed_out)
            break;
        int number = sigtimedwait(&server->awaited, NULL, &(struct timespec){0, 100000000});
        if (number > 0 && number != SIGCHLD)
            return false;
    }
    return true;
}

static bool make_run(const server_t *server)
{
    launch_t *launch = server->launcher->launch;
    launch->refusal = 0;
    launch->timed_out = false;
    int input = -1;
    pid_t feeder = launch->piped ? feed_input(server->launcher, &input) : 0;
    double start = clock_seconds(CLOCK_MONOTONIC);
    pid_t pid = feeder < 0 ? -1 : fork();
    if (pid == 0)
        become_program(server, launch->from_pipe ? server->pipe : input);
    int cause = errno;
    if (input >= 0)
        close(input);
    if (pid < 0) {
        launch->refusal = cause;
        return true;
    }
    launch->pid = pid;
    bool goes_on = await(server, launch, start);
    launch->seconds = clock_seconds(CLOCK_MONOTONIC) - start;
    kill(-pid, SIGKILL);
    kill(pid, SIGKILL); /* in case it has no group yet */
    struct rusage usage = {0};
    wait4(pid, &launch->status, 0, &usage);
    launch->peak_rss = KIB * (uint64_t)usage.ru_maxrss;
    if (feeder > 0 && kill(feeder, SIGKILL) == 0)
        waitpid(feeder, NULL, 0);
    return goes_on;
}

static _Noreturn void serve(server_t *server, int socket)
{
    static const int awaited[] = {SIGCHLD, SIGINT, SIGQUIT, SIGTERM};
    sigemptyset(&server->awaited);
    for (size_t i = 0; i < COUNT_OF(awaited); i++)
        sigaddset(&server->awaited, awaited[i]);
    sigprocmask(SIG_BLOCK, &server->awaited, &server->usual_mask);
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, (long)SIGTERM, 0L, 0L, 0L);
    for (char order; read(socket, &order, 1) == 1 && make_run(server);)
        send(socket, &order, 1, MSG_NOSIGNAL);
    _exit(EXIT_SUCCESS);
}

bool launcher_open(launcher_t *launcher, const char *path, char *const *argv, text_t *error)
{
    *launcher = (launcher_t){.socket = -1, .pipe = -1};
    for (size_t i = 0; i < LAUNCHER_FILES; i++) {
        launcher->files[i] = tmpfile();
        if (!launcher->files[i])
            return FAIL(error, "cannot make a temporary file: %s", strerror(errno));
        fcntl(fileno(launcher->files[i]), F_SETFD, FD_CLOEXEC);
    }
    void *shared =
        mmap(NULL, sizeof(launch_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int sockets[2], ends[2];
    if (shared == MAP_FAILED || pipe2(ends, O_CLOEXEC) != 0 ||
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
        return FAIL(error, "cannot prepare to run %s: %s", path, strerror(errno));
    launcher->launch = shared;
    launcher->socket = sockets[0];
    launcher->pipe = ends[1];
    launcher->pid = fork();
    if (launcher->pid == 0) {
        close(sockets[0]);
        close(ends[1]);
        serve(&(server_t){.launcher = launcher, .path = path, .argv = argv, .pipe = ends[0]},
              sockets[1]);
    }
    close(sockets[1]);
    close(ends[0]);
    return launcher->pid > 0 || FAIL(error, "cannot start a process: %s", strerror(errno));
}

void launcher_close(launcher_t *launcher)
{
    if (launcher->socket >= 0)
        close(launcher->socket);
    if (launcher->pipe >= 0)
        close(launcher->pipe);
    if (launcher->pid > 0)
        waitpid(launcher->pid, NULL, 0);
    if (launcher->launch)
        munmap(launcher->launch, sizeof(launch_t));
    for (size_t i = 0; i < LAUNCHER_FILES && launcher->files[i]; i++)
        fclose(launcher->files[i]);
}

bool launcher_run(launcher_t *launcher, text_t *error)
{
    for (size_t i = 0; i < LAUNCHER_FILES; i++) {
        int fd = fileno(launcher->files[i]);
        if (lseek(fd, 0, SEEK_SET) != 0 || (i != LAUNCHER_INPUT && ftruncate(fd, 0) != 0))
            return FAIL(error, "cannot empty a temporary file: %s", strerror(errno));
    }
    char order = 0;
    if (send(launcher->socket, &order, 1, MSG_NOSIGNAL) != 1 ||
        read(launcher->socket, &order, 1) != 1)
        return FAIL(error, "the process that starts the runs was interrupted");
    return true;
}
