/* When mdriver is root: a user id that is nobody else's, for one worker's compiler and runner. It
 * has no account and no group, so it has only the rights that files give to "others". */
#include "harness/base/process/sandbox.h"

#include "harness/base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

/* Below 65536, which is all that a container may have, and below systemd's dynamic users. */
#define FIRST_ID 60800
#define LAST_ID 61183

static uid_t claimed;

/* A container may give its root fewer than all. */
static bool has_capabilities(void)
{
    enum { CHOWN = 0, DAC_OVERRIDE = 1, FOWNER = 3, KILL = 5, SETGID = 6, SETUID = 7 };
    const uint32_t needed =
        1U << CHOWN | 1U << DAC_OVERRIDE | 1U << FOWNER | 1U << KILL | 1U << SETGID | 1U << SETUID;
    struct {
        uint32_t version;
        int pid;
    } header = {0x20080522, 0};
    struct {
        uint32_t effective, permitted, inheritable;
    } sets[2] = {{0}};
    return syscall(SYS_capget, &header, sets) == 0 && (sets[0].effective & needed) == needed;
}

/* The last step fails unless root's rights have gone, which some settings of a process prevent. */
static bool become(uid_t id)
{
    return setgroups(0, NULL) == 0 && setresgid(id, id, id) == 0 && setresuid(id, id, id) == 0 &&
           setuid(0) != 0;
}

bool other_user_is_offered(void)
{
    if (geteuid() != 0 || !has_capabilities())
        return false;
    signal(SIGCHLD, SIG_DFL); /* or there might be no status to wait for */
    pid_t pid = fork();
    if (pid == 0)
        _exit(become(LAST_ID) ? EXIT_SUCCESS : EXIT_FAILURE);
    int status = -1;
    while (pid > 0 && waitpid(pid, &status, 0) < 0 && errno == EINTR)
        ;
    return status == 0;
}

/* A name in the abstract namespace of sockets is a lock that every mdriver on the machine sees,
 * that needs no file, and that goes with its process. Nothing connects to it. */
bool other_user_claim(text_t *error)
{
    int lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    for (uid_t id = FIRST_ID; lock >= 0 && id <= LAST_ID; id++) {
        struct sockaddr_un name = {.sun_family = AF_UNIX};
        snprintf(name.sun_path + 1, sizeof name.sun_path - 1, "mdriver-user-%u", (unsigned)id);
        if (!getpwuid(id) && !getgrgid(id) &&
            bind(lock, (struct sockaddr *)&name, sizeof name) == 0) {
            claimed = id;
            return true;
        }
    }
    if (lock < 0)
        return FAIL(error, "cannot reserve a user id for the sandbox: %s", strerror(errno));
    close(lock);
    return FAIL(error, "no user id from %d to %d is free for the sandbox", FIRST_ID, LAST_ID);
}

static int give_entry(const char *path, const struct stat *info, int type, struct FTW *place)
{
    (void)info, (void)type, (void)place;
    return lchown(path, claimed, claimed);
}

bool other_user_give(const char *folder)
{
    return nftw(folder, give_entry, 8, FTW_PHYS) == 0;
}

static int show_entry(const char *path, const struct stat *info, int type, struct FTW *place)
{
    (void)place;
    mode_t wanted = type == FTW_D ? S_IROTH | S_IXOTH : S_IROTH;
    if (type == FTW_SL || (info->st_mode & S_IRWXO) == wanted)
        return 0;
    return chmod(path, (info->st_mode & (S_IRWXU | S_IRWXG)) | wanted);
}

bool other_user_show(const char *folder)
{
    return nftw(folder, show_entry, 8, FTW_PHYS) == 0;
}

/* A change of user clears the parent-death signal. */
bool other_user_become(void)
{
    pid_t parent = getppid();
    ASSERT(claimed != 0);
    return become(claimed) && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent;
}

char *other_user_find_barrier(const char *path)
{
    char *real = realpath(path, NULL);
    mode_t rights = S_IRWXO; /* any, to the path itself */
    for (struct stat info; real && *real; rights = S_IXOTH) {
        if (stat(real, &info) != 0 || !(info.st_mode & rights))
            return real;
        *strrchr(real, '/') = '\0';
    }
    free(real);
    return NULL;
}

bool other_user_can_reach(const char *path)
{
    char *barrier = other_user_find_barrier(path);
    bool reaches = !barrier;
    free(barrier);
    return reaches;
}
