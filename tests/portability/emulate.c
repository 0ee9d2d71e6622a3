/* Runs a command so that any aarch64 program that it or a descendant executes goes to qemu-user.
 * That is what a binfmt handler does, but this changes nothing outside the command. It traces the
 * processes, and rewrites the arguments of execve. No debugger can attach to them meanwhile.
 *
 * usage: emulate QEMU SYSROOT FOLDER COMMAND...
 * FOLDER takes copies of programs that exist only in memory. The host must be x86-64. */
#include <stdio.h>

#ifdef __x86_64__
#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 4096, RED_ZONE = 128, EXIT_BROKEN = 125 };

static const char *qemu, *sysroot, *folder;

/* The memory of a process that is stopped in execve. New data goes below its stack pointer. */
typedef struct {
    int fd;
    uint64_t top;
} memory_t;

/* An array of addresses in that memory. */
typedef struct {
    uint64_t items[MOST_WORDS];
    size_t count;
} words_t;

static void require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "emulate: cannot %s\n", what);
    exit(EXIT_BROKEN);
}

static void add(words_t *words, uint64_t address)
{
    require(words->count < MOST_WORDS, "pass on so many arguments");
    words->items[words->count++] = address;
}

/* 0 if the process has been killed meanwhile. */
static uint64_t read_word(const memory_t *memory, uint64_t array, size_t index)
{
    uint64_t word = 0;
    off_t at = (off_t)(array + index * sizeof word);
    return pread(memory->fd, &word, sizeof word, at) == sizeof word ? word : 0;
}

static void read_string(const memory_t *memory, uint64_t address, char *to, size_t size)
{
    ssize_t length = pread(memory->fd, to, size - 1, (off_t)address);
    to[length > 0 ? length : 0] = '\0';
}

/* If this fails, so does the execve, with EFAULT. */
static uint64_t push(memory_t *memory, const void *bytes, size_t size)
{
    memory->top = (memory->top - size) & ~(uint64_t)7;
    return pwrite(memory->fd, bytes, size, (off_t)memory->top) == (ssize_t)size ? memory->top : 1;
}

static uint64_t push_string(memory_t *memory, const char *string)
{
    return push(memory, string, strlen(string) + 1);
}

static uint64_t push_words(memory_t *memory, words_t *words)
{
    add(words, 0);
    return push(memory, words->items, words->count * sizeof words->items[0]);
}

static void copy_program(int fd, const struct stat *info, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/%lu-%ld.%ld", folder, info->st_ino, info->st_ctim.tv_sec,
             info->st_ctim.tv_nsec);
    if (access(path, F_OK) == 0)
        return;
    int copy = open(path, O_WRONLY | O_CREAT, 0755);
    require(copy >= 0 && fchmod(copy, 0755) == 0 &&
                sendfile(copy, fd, &(off_t){0}, (size_t)info->st_size) == info->st_size,
            "copy a program");
    close(copy);
}

/* If `name` is an aarch64 program to that process, gives a path that outlasts the execve. */
static bool find_program(pid_t pid, const char *name, char path[PATH_MAX])
{
    static const char self[] = "/proc/self/";
    char seen[PATH_MAX + 32];
    if (strncmp(name, self, strlen(self)) == 0)
        snprintf(seen, sizeof seen, "/proc/%d/%s", pid, name + strlen(self));
    else
        snprintf(seen, sizeof seen, "/proc/%d/%s/%s", pid, *name == '/' ? "root" : "cwd", name);
    struct stat info;
    if (stat(seen, &info) != 0 || !S_ISREG(info.st_mode) || !(info.st_mode & S_IXUSR))
        return false;
    Elf64_Ehdr header;
    int fd = open(seen, O_RDONLY);
    bool is_foreign = read(fd, &header, sizeof header) == sizeof header &&
                      memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
                      header.e_machine == EM_AARCH64;
    if (is_foreign && !realpath(seen, path))
        copy_program(fd, &info, path);
    close(fd);
    return is_foreign;
}

/* LD_PRELOAD is meant for the program, so the emulator gets it as an option. */
static void redirect(memory_t *memory, struct user_regs_struct *call, const char *path)
{
    static words_t arguments, environment;
    arguments.count = environment.count = 0;
    add(&arguments, push_string(memory, qemu));
    add(&arguments, push_string(memory, "-L"));
    add(&arguments, push_string(memory, sysroot));
    uint64_t word;
    for (size_t i = 0; (word = read_word(memory, call->rdx, i)); i++) {
        char start[sizeof "LD_PRELOAD="];
        read_string(memory, word, start, sizeof start);
        bool is_preload = strcmp(start, "LD_PRELOAD=") == 0;
        if (is_preload)
            add(&arguments, push_string(memory, "-E"));
        add(is_preload ? &arguments : &environment, word);
    }
    add(&arguments, push_string(memory, "-0"));
    add(&arguments, read_word(memory, call->rsi, 0));
    add(&arguments, push_string(memory, path));
    for (size_t i = 1; (word = read_word(memory, call->rsi, i)); i++)
        add(&arguments, word);
    call->rdi = arguments.items[0];
    call->rsi = push_words(memory, &arguments);
    call->rdx = push_words(memory, &environment);
}

static void on_execve(pid_t pid)
{
    struct user_regs_struct call;
    if (ptrace(PTRACE_GETREGS, pid, NULL, &call) != 0)
        return;
    char name[PATH_MAX], path[PATH_MAX];
    snprintf(path, sizeof path, "/proc/%d/mem", pid);
    memory_t memory = {open(path, O_RDWR), call.rsp - RED_ZONE};
    read_string(&memory, call.rdi, name, sizeof name);
    if (find_program(pid, name, path)) {
        redirect(&memory, &call, path);
        ptrace(PTRACE_SETREGS, pid, NULL, &call);
    }
    close(memory.fd);
}

/* Only execve stops for the tracer, so other calls run at full speed. */
static void start(char **command, int traced)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_execve, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRACE),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof steps / sizeof steps[0], steps};
    require(read(traced, &(char){0}, 1) == 1 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
                prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0,
            "watch execve");
    execvp(command[0], command);
    require(false, "run the command");
}

static int follow(pid_t command)
{
    int status;
    for (pid_t pid; (pid = waitpid(-1, &status, __WALL)) > 0;) {
        if (!WIFSTOPPED(status) && pid == command)
            return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
        if (!WIFSTOPPED(status))
            continue;
        int event = status >> 16;
        long signal_number = WSTOPSIG(status);
        if (event == PTRACE_EVENT_SECCOMP)
            on_execve(pid);
        if (event == PTRACE_EVENT_STOP && signal_number != SIGTRAP)
            ptrace(PTRACE_LISTEN, pid, NULL, NULL); /* stopped by a signal, until SIGCONT */
        else
            ptrace(PTRACE_CONT, pid, NULL, event == 0 ? signal_number : 0L);
    }
    return EXIT_BROKEN;
}

int main(int argc, char **argv)
{
    require(argc > 4, "start; usage: emulate QEMU SYSROOT FOLDER COMMAND...");
    qemu = argv[1];
    sysroot = argv[2];
    folder = argv[3];
    int traced[2];
    require(access(qemu, X_OK) == 0, "find the emulator");
    require(pipe2(traced, O_CLOEXEC) == 0, "make a pipe");
    pid_t command = fork();
    if (command == 0) {
        close(traced[1]);
        start(argv + 4, traced[0]);
    }
    long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK |
                   PTRACE_O_TRACECLONE | PTRACE_O_EXITKILL;
    require(command > 0 && ptrace(PTRACE_SEIZE, command, NULL, options) == 0 &&
                write(traced[1], "", 1) == 1,
            "trace the command");
    return follow(command);
}
#else
int main(void)
{
    fputs("emulate: the host must be x86-64\n", stderr);
    return 1;
}
#endif
