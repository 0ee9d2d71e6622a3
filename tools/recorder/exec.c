/* Stands in front of exec and posix_spawn, to tell mdriver of an exec, and of a program that is
 * static: nothing else would show that it ran. These may be called between vfork and exec, so they
 * never allocate. */
#include "harness/trace/recorder/note.h"
#include "tools/recorder/core.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>

typedef int exec_t(const char *, char *const *, char *const *);
typedef int spawn_t(pid_t *, const char *, const posix_spawn_file_actions_t *,
                    const posix_spawnattr_t *, char *const *, char *const *);

static exec_t *next_execve, *next_execvpe;
static spawn_t *next_spawn, *next_spawnp;

/* Another library's constructor may start a program before this one has run. */
__attribute__((constructor)) static void find_next(void)
{
    if (next_spawnp)
        return;
    bool entered = mdriver_recorder_enter();
    next_execve = (exec_t *)(uintptr_t)dlsym(RTLD_NEXT, "execve");
    next_execvpe = (exec_t *)(uintptr_t)dlsym(RTLD_NEXT, "execvpe");
    next_spawn = (spawn_t *)(uintptr_t)dlsym(RTLD_NEXT, "posix_spawn");
    next_spawnp = (spawn_t *)(uintptr_t)dlsym(RTLD_NEXT, "posix_spawnp");
    if (entered)
        mdriver_recorder_leave();
}

/* False if there is no program at the path. */
static bool examine_file(const char *path)
{
    if (access(path, X_OK) != 0)
        return false;
    Elf64_Ehdr header;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return true;
    if (header_read(fd, &header) && header.e_ident[EI_CLASS] == ELFCLASS64 &&
        linkage_of(fd, &header, path) == LINKAGE_STATIC)
        mdriver_recorder_note_missed(path);
    close(fd);
    return true;
}

static void examine_in_path(const char *name)
{
    const char *folders = getenv("PATH");
    size_t name_size = strlen(name) + 1;
    for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
        char path[PATH_MAX];
        size_t length = strcspn(folder, ":");
        if (length + 1 + name_size <= sizeof path) {
            memcpy(path, folder, length);
            path[length] = '/';
            memcpy(path + length + (length > 0), name, name_size);
            if (examine_file(path))
                return;
        }
        folder += length;
        if (*folder == '\0')
            return;
    }
}

static void examine(const char *program, bool searches)
{
    find_next();
    if (!mdriver_recorder_enter())
        return;
    int saved = errno;
    if (searches && !strchr(program, '/'))
        examine_in_path(program);
    else
        examine_file(program);
    errno = saved;
    mdriver_recorder_leave();
}

static int execute(const char *program, bool searches, char *const *argv, char *const *envp)
{
    examine(program, searches);
    mdriver_recorder_note_exec(true);
    int result = (searches ? next_execvpe : next_execve)(program, argv, envp);
    mdriver_recorder_note_exec(false);
    return result;
}

/* For the forms whose words end with NULL; after that, execle has the environment. */
static int execute_list(const char *program, bool searches, bool has_environment, const char *first,
                        va_list *rest)
{
    size_t count = 0;
    va_list counting;
    va_copy(counting, *rest);
    for (const char *word = first; word; word = va_arg(counting, const char *))
        count++;
    va_end(counting);
    char **argv = __builtin_alloca((count + 1) * sizeof *argv);
    argv[0] = (char *)(uintptr_t)first;
    for (size_t i = 1; i <= count; i++)
        argv[i] = va_arg(*rest, char *);
    return execute(program, searches, argv, has_environment ? va_arg(*rest, char **) : environ);
}

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int execl(const char *path, const char *arg, ...)
{
    va_list rest;
    va_start(rest, arg);
    int result = execute_list(path, false, false, arg, &rest);
    va_end(rest);
    return result;
}

EXPORTED int execle(const char *path, const char *arg, ...)
{
    va_list rest;
    va_start(rest, arg);
    int result = execute_list(path, false, true, arg, &rest);
    va_end(rest);
    return result;
}

EXPORTED int execlp(const char *file, const char *arg, ...)
{
    va_list rest;
    va_start(rest, arg);
    int result = execute_list(file, true, false, arg, &rest);
    va_end(rest);
    return result;
}

EXPORTED int execve(const char *path, char *const argv[], char *const envp[])
{
    return execute(path, false, argv, envp);
}

EXPORTED int execv(const char *path, char *const argv[])
{
    return execute(path, false, argv, environ);
}

EXPORTED int execvpe(const char *file, char *const argv[], char *const envp[])
{
    return execute(file, true, argv, envp);
}

EXPORTED int execvp(const char *file, char *const argv[])
{
    return execute(file, true, argv, environ);
}

EXPORTED int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *actions,
                         const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
    examine(path, false);
    return next_spawn(pid, path, actions, attrp, argv, envp);
}

EXPORTED int posix_spawnp(pid_t *pid, const char *file, const posix_spawn_file_actions_t *actions,
                          const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
    examine(file, true);
    return next_spawnp(pid, file, actions, attrp, argv, envp);
}
