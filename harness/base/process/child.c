/* Starts a child, watches its time and memory, and reaps it with all that it started. */
#include "harness/base/process/child.h"

#include "harness/base/memory.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define TICK 0.02
#define GRACE 0.5 /* from SIGNAL_TIME_IS_UP to SIGKILL */
#define STACK_LIMIT (8 * MIB)

/* Two ties, since kill -9 leaves mdriver no chance to clean up. The kernel kills the child when
 * its parent dies. It also kills the child's whole process group when the lifeline, a pipe whose
 * other end only mdriver holds, is closed; that end stays open in the child across exec. */
static void tie_to_parent(pid_t parent, int lifeline)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    fcntl(lifeline, F_SETFD, 0);
    fcntl(lifeline, F_SETOWN, -getpid());
    fcntl(lifeline, F_SETSIG, SIGKILL);
    fcntl(lifeline, F_SETFL, O_ASYNC);
    if (getppid() != parent) /* it died before the ties were made */
        _exit(EXIT_FAILURE);
}

/* However mdriver was started, its children find the same conditions. */
static void reset_environment(int output)
{
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    close(output);
    close(STDIN_FILENO);
    open("/dev/null", O_RDONLY);

    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (int number = 1; number < SIGSYS; number++)
        signal(number, SIG_DFL);

    struct rlimit stack, no_core = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    if (getrlimit(RLIMIT_STACK, &stack) == 0) {
        stack.rlim_cur = min_u64(STACK_LIMIT, stack.rlim_max);
        setrlimit(RLIMIT_STACK, &stack);
    }
}

/* mdriver's ends of the pipes of running children. A new child closes its copies, or it would
 * hold up the others' lifelines. */
static LIST_OF(int) held;

static void let_go(int *fd)
{
    for (size_t i = 0; i < held.count; i++)
        if (held.items[i] == *fd)
            held.items[i] = held.items[--held.count];
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

bool child_start(child_t *child, text_t *error)
{
    int output[2] = {-1, -1}, lifeline[2] = {-1, -1};
    pid_t parent = getpid();
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no status to wait for */
    fflush(NULL);             /* or the child would write what is buffered a second time */
    child->pid = pipe2(output, O_CLOEXEC) == 0 && pipe2(lifeline, O_CLOEXEC) == 0 ? fork() : -1;
    int cause = errno;
    LIST_PUSH(held, child->output_fd = output[0]);
    LIST_PUSH(held, child->lifeline_fd = lifeline[1]);
    if (child->pid == 0) {
        while (held.count > 0) /* forgotten too, since it may start children of its own */
            close(held.items[--held.count]);
        tie_to_parent(parent, lifeline[0]);
        reset_environment(output[1]);
        child->body(child->context);
        _exit(EXIT_FAILURE);
    }
    let_go(&output[1]);
    let_go(&lifeline[0]);
    if (child->pid < 0) {
        let_go(&child->output_fd);
        let_go(&child->lifeline_fd);
        return FAIL(error, "cannot start a process: %s", strerror(cause));
    }
    setpgid(child->pid, child->pid);
    fcntl(child->output_fd, F_SETFL, O_NONBLOCK);
    child->last_wall = clock_seconds(CLOCK_MONOTONIC);
    return true;
}

/* False if there was nothing to read. */
static bool read_output(child_t *child)
{
    char bytes[1 << 16];
    ssize_t count = child->output_fd < 0 ? -1 : read(child->output_fd, bytes, sizeof bytes);
    if (count > 0)
        capture_add(&child->output, bytes, (size_t)count);
    else if (count == 0)
        let_go(&child->output_fd);
    return count > 0;
}

static bool is_runnable(pid_t pid)
{
    char stat[512] = {0};
    int fd = open(units_label("/proc/%d/stat", (int)pid).text, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    const char *name_end = read(fd, stat, sizeof stat - 1) > 0 ? strrchr(stat, ')') : NULL;
    close(fd);
    return name_end && strncmp(name_end, ") R", 3) == 0;
}

/* The seconds to charge since the last call. The wall clock counts for at most two ticks, since
 * mdriver itself may have been stopped or busy. */
static double charge(child_t *child, double now)
{
    clockid_t clock;
    double cpu = clock_getcpuclockid(child->pid, &clock) == 0 ? clock_seconds(clock) : -1;
    double ran = cpu < 0 ? 0 : cpu - child->last_cpu, waited = now - child->last_wall;
    child->last_cpu += ran;
    child->last_wall = now;
    if (cpu >= 0 && (is_runnable(child->pid) || (child->partner && is_runnable(child->partner))))
        return ran;
    waited = waited < 2 * TICK ? waited : 2 * TICK;
    return ran > waited ? ran : waited;
}

static uint64_t status_field(const char *status, const char *name)
{
    const char *field = strstr(status, name);
    return field ? strtoull(field + strlen(name), NULL, 10) : 0;
}

/* Root in a container may not see the program of another user's process, but does see its name. */
static bool has_called_exec(pid_t pid, const char *status)
{
    label_t program = units_label("/proc/%d/exe", (int)pid);
    if (access(program.text, F_OK) == 0)
        return !paths_are_same_file(program.text, "/proc/self/exe");
    char name[17] = {0};
    prctl(PR_GET_NAME, name);
    label_t line = units_label("Name:\t%s\n", name);
    return strncmp(status, line.text, strlen(line.text)) != 0;
}

/* Until it has called exec, a child is a copy of mdriver, and as large; that does not count. */
static uint64_t memory_held(pid_t pid)
{
    text_t status = {0}, ignored = {0};
    label_t path = units_label("/proc/%d/status", (int)pid);
    paths_read_file(path.text, MIB, &status, &ignored);
    bool counts = has_called_exec(pid, text_string(&status));
    text_free(&status); /* its figures may be from before the exec */
    if (counts)
        paths_read_file(path.text, MIB, &status, &ignored);
    uint64_t kibibytes = status_field(text_string(&status), "\nVmRSS:") +
                         status_field(text_string(&status), "\nVmPTE:");
    text_free(&status);
    text_free(&ignored);
    return KIB * kibibytes;
}

static void enforce_limits(child_t *child)
{
    double now = clock_seconds(CLOCK_MONOTONIC);
    if (child->overrun != OVERRUN_NONE && now >= child->kill_at)
        kill(child->pid, SIGKILL);
    if (child->overrun != OVERRUN_NONE || now - child->last_wall < TICK)
        return;
    double seconds = charge(child, now);
    uint64_t position = child->position ? child->position(child->context) : 0;
    child->seconds += seconds;
    child->stalled = position == child->last_position ? child->stalled + seconds : 0;
    child->last_position = position;

    child->longest_stall = fmax(child->longest_stall, child->stalled);
    if (child->limits.memory > 0)
        child->peak_memory = max_u64(child->peak_memory, memory_held(child->pid));
    if (child->limits.memory > 0 && child->file_memory)
        child->peak_memory = max_u64(child->peak_memory, child->file_memory(child->context));

    if (child->peak_memory > child->limits.memory)
        child->overrun = OVERRUN_MEMORY;
    else if (child->limits.total > 0 && child->seconds > child->limits.total)
        child->overrun = OVERRUN_TOTAL;
    else if (child->limits.stall > 0 && child->stalled > child->limits.stall)
        child->overrun = OVERRUN_STALL;
    else
        return;
    kill(child->pid, child->overrun == OVERRUN_MEMORY ? SIGKILL : SIGNAL_TIME_IS_UP);
    child->kill_at = now + GRACE;
}

/* Leaves it a zombie, so that its process group's number cannot yet be given to another. */
static bool has_ended(const child_t *child)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

void child_stop(child_t *child)
{
    kill(-child->pid, SIGKILL);
    kill(child->pid, SIGKILL); /* it may have left the group */
    struct rusage usage = {0};
    while (wait4(child->pid, &child->status, 0, &usage) < 0 && errno == EINTR)
        ;
    double cpu = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                 (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
    child->seconds = cpu > child->seconds ? cpu : child->seconds;
    for (int reads = 0; reads < 64 && read_output(child);) /* a pipe holds no more than that */
        reads++;
    let_go(&child->output_fd);
    let_go(&child->lifeline_fd);
    child->pid = 0;
}

size_t child_wait_any(child_t *const *children, size_t count)
{
    struct pollfd *pipes = memory_new(count, sizeof *pipes);
    /* A child's pipe closes a moment before it can be waited for. */
    for (double moment = 20e-6;;) {
        double wait = TICK;
        for (size_t i = 0; i < count; i++) {
            read_output(children[i]);
            if (has_ended(children[i])) {
                child_stop(children[i]);
                free(pipes);
                return i;
            }
            enforce_limits(children[i]);
            pipes[i] = (struct pollfd){.fd = children[i]->output_fd, .events = POLLIN};
            if (pipes[i].fd < 0 && moment < TICK)
                wait = moment *= 1.5;
        }
        ppoll(pipes, count, &(struct timespec){.tv_nsec = (long)(wait * 1e9)}, NULL);
    }
}

bool child_run(child_t *child, text_t *error)
{
    if (!child_start(child, error))
        return false;
    child_wait_any(&child, 1);
    return true;
}
