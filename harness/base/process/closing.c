/* Without Landlock, what keeps a file from the sandbox's user is its mode. This takes the rights of
 * "others" off private paths for as long as grading lasts. */
#include "harness/base/process/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    char *path;
    mode_t mode; /* as it was */
} closed_t;

static LIST_OF(closed_t) closed;

/* Another mdriver may be counting on a path that this one closed. So each that counts on modes
 * holds a shared lock on the root folder, and opens nothing again unless it is alone. */
static int lock = -1;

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
    mode &= (mode_t)~S_IFMT;
    if (chmod(path, mode & (mode_t)~S_IRWXO) != 0)
        return strerror(errno);
    LIST_PUSH(closed, (closed_t){realpath(path, NULL), mode});
    return other_user_can_reach(path) ? "its file system keeps no modes" : NULL;
}

bool sandbox_close(const sandbox_t *sandbox, const char *path, text_t *error)
{
    if (sandbox->landlock || !sandbox->other_user)
        return true;
    if (lock < 0) {
        lock = open("/", O_RDONLY | O_CLOEXEC);
        flock(lock, LOCK_SH);
    }
    struct stat info;
    if (!other_user_can_reach(path) || stat(path, &info) != 0 ||
        !(S_ISREG(info.st_mode) || S_ISDIR(info.st_mode)))
        return true;
    const char *cause = close_path(sandbox, path, info.st_mode);
    return !cause || FAIL(error,
                          "submissions could read %s, and it cannot be closed to them: %s. Use a "
                          "folder that only root can enter",
                          path, cause);
}

size_t sandbox_reopen(void)
{
    bool alone = closed.count > 0 && (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
    size_t left = alone ? 0 : closed.count;
    for (; closed.count > 0; closed.count--) {
        closed_t *last = &closed.items[closed.count - 1];
        if (alone && last->path)
            chmod(last->path, last->mode);
        free(last->path);
    }
    if (lock >= 0)
        close(lock);
    lock = -1;
    return left;
}
