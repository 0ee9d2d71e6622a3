/* Starts the program to be recorded, passes signals on to it, and collects until it ends. */
#include "harness/trace/recorder/supervise.h"

#include "harness/base/units.h"
#include "harness/trace/recorder/collector.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

static const int caught[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};

static control_t *control;
static volatile sig_atomic_t program, interrupted; /* `program` is 0 once it has ended */

static void on_signal(int number, siginfo_t *info, void *context)
{
    (void)context;
    int saved = errno;
    /* What the terminal sends, it sends to the program too. */
    bool is_ours_alone = info->si_code <= 0 && info->si_pid != program;
    if (number != SIGCHLD && program == 0)
        interrupted = true;
    else if (number != SIGCHLD && is_ours_alone)
        kill(program, number);
    if (control)
        control_wake_mdriver(control);
    errno = saved;
}

/* This comes after the fork, so that the program inherits none of it. */
static void take_charge(void)
{
    for (size_t i = 0; i < COUNT_OF(caught); i++) {
        /* The user must be able to end a wait for a pipe's reader. */
        int flags = SA_SIGINFO | (caught[i] == SIGCHLD ? SA_RESTART : 0);
        sigaction(caught[i], &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = flags},
                  NULL);
    }
    signal(SIGXFSZ, SIG_IGN); /* both are reported as failed writes */
    signal(SIGPIPE, SIG_IGN);
    struct rlimit files; /* each live process has a spool open */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static bool launch(const run_t *run, text_t *error)
{
    int report[2], cause = 0; /* the pipe carries errno if exec fails */
    if (pipe2(report, O_CLOEXEC) != 0)
        return FAIL(error, "cannot run %s: %s", run->path, strerror(errno));
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    void (*on_child)(int) = signal(SIGCHLD, SIG_DFL); /* ignored, it would discard the status */
    prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L);    /* orphans stay ours to wait for */

    pid_t pid = fork();
    if (pid == 0) {
        signal(SIGCHLD, on_child);
        sigprocmask(SIG_SETMASK, &before, NULL);
        execvp(run->path, run->argv);
        cause = errno;
        _exit(write(report[1], &cause, sizeof cause) < 0 ? 126 : 127);
    }
    cause = pid < 0 ? errno : 0;
    close(report[1]);
    if (pid > 0 && read(report[0], &cause, sizeof cause) > 0)
        waitpid(pid, NULL, 0);
    close(report[0]);
    if (cause == 0) {
        program = pid;
        take_charge();
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return cause == 0 || FAIL(error, "cannot run %s: %s", run->path, strerror(cause));
}

/* Reaps what has ended, and returns whether any descendant is left. */
static bool reap(run_t *run)
{
    for (;;) {
        siginfo_t info = {0};
        if (waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) != 0)
            return false;
        if (info.si_pid == 0)
            return true;
        bool is_program = info.si_pid == program;
        if (is_program) {
            run->last_title = process_title(program);
            program = 0;
        }
        waitpid(info.si_pid, is_program ? &run->status : NULL, 0);
    }
}

bool supervise_run(run_t *run, recording_t *recording, text_t *error)
{
    collector_t collector;
    if (!collector_open(&collector, recording, error))
        return false;
    control = collector.control;
    setenv(CONTROL_VARIABLE, units_label("%d", collector.control_segment).text, true);
    run->ran = launch(run, error);
    recording->started = program;
    while (run->ran) {
        uint32_t wakeups = atomic_load(&control->wakeups);
        collector_serve(&collector);
        run->left_running = reap(run);
        if (!run->left_running || (program == 0 && (!run->wait_for_all || interrupted)))
            break;
        futex_wait(&control->wakeups, wakeups);
    }
    control = NULL;
    return collector_close(&collector, error) && run->ran;
}

int supervise_pass_on_status(const run_t *run)
{
    if (WIFEXITED(run->status))
        return WEXITSTATUS(run->status);
    int number = WTERMSIG(run->status);
    prctl(PR_SET_DUMPABLE, 0L, 0L, 0L, 0L); /* our core must not replace the program's */
    signal(number, SIG_DFL);
    raise(number);
    return 128 + number;
}
