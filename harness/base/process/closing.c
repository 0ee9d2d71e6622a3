/* Without Landlock, what keeps a file from the sandbox's user is its mode. This takes the rights of
 * "others" off private paths for as long as grading lasts. */
#include "harness/base/process/sandbox.h"

#include "harness/base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define MANY_LOCKS 256

/* A path whose mode this mdriver counts on. Another may count on it too, so each holds a shared
 * lock on it, and the one that closed it opens it again only if it is alone. */
typedef struct {
    char *path;
    int lock;
    bool changed;
    mode_t mode; /* as it was */
} barrier_t;

static LIST_OF(barrier_t) barriers;

/* Takes over the path. */
static barrier_t *hold(char *path)
{
    for (size_t i = 0; i < barriers.count; i++) {
        if (strcmp(barriers.items[i].path, path) == 0) {
            free(path);
            return &barriers.items[i];
        }
    }
    struct rlimit files;
    if (barriers.count == MANY_LOCKS && getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    int lock = open(path, O_RDONLY | O_CLOEXEC);
    flock(lock, LOCK_SH); /* a file system without locks still has modes */
    LIST_PUSH(barriers, (barrier_t){.path = path, .lock = lock});
    return &barriers.items[barriers.count - 1];
}

/* It may have been opened again while the lock was awaited, so it is looked for once more. */
static bool hold_present_barrier(const char *path)
{
    for (char *found; (found = other_user_find_barrier(path));) {
        const barrier_t *held = hold(found);
        found = other_user_find_barrier(path);
        bool stands = found && strcmp(found, held->path) == 0;
        free(found);
        if (stands)
            return true;
    }
    return false;
}

/* Such as /tmp or /usr, which the rest of the machine needs. */
static bool is_common(const sandbox_t *sandbox, const char *path, mode_t mode)
{
    char *real = realpath(path, NULL);
    size_t length = real && real[1] ? strlen(real) : 0;
    bool common = S_ISDIR(mode) && mode & S_ISVTX;
    for (size_t i = 0; real && !common && i < sandbox->readable.count; i++)
        common = strncmp(sandbox->readable.items[i], real, length) == 0 &&
                 sandbox->readable.items[i][length] == '/';
    free(real);
    return common;
}

/* NULL, or why the path is still open. */
static const char *close_path(const sandbox_t *sandbox, const char *path, mode_t mode)
{
    if (is_common(sandbox, path, mode))
        return "others need it";
    char *real = realpath(path, NULL);
    if (!real)
        return strerror(errno);
    barrier_t *barrier = hold(real);
    barrier->mode = mode & (mode_t)~S_IFMT;
    barrier->changed = chmod(path, barrier->mode & (mode_t)~S_IRWXO) == 0;
    if (!barrier->changed)
        return strerror(errno);
    return other_user_can_reach(path) ? "its file system keeps no modes" : NULL;
}

bool sandbox_close(const sandbox_t *sandbox, const char *path, text_t *error)
{
    bool is_stored = paths_is_regular(path) || paths_is_folder(path);
    struct stat info;
    if (sandbox->landlock || !sandbox->other_user || !is_stored || hold_present_barrier(path))
        return true;
    const char *cause =
        stat(path, &info) == 0 ? close_path(sandbox, path, info.st_mode) : strerror(errno);
    return !cause || FAIL(error,
                          "submissions could read %s, and it cannot be closed to them: %s. Use a "
                          "folder that only root can enter",
                          path, cause);
}

size_t sandbox_reopen(void)
{
    size_t left = 0;
    for (; barriers.count > 0; barriers.count--) {
        const barrier_t *last = &barriers.items[barriers.count - 1];
        if (last->changed && flock(last->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
            left++;
        else if (last->changed)
            chmod(last->path, last->mode);
        close(last->lock);
        free(last->path);
    }
    return left;
}
