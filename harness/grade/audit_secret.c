/* Keeps eight random bytes in a file that only its owner can read. */
#include "harness/grade/audit_secret.h"

#include "harness/base/old_headers.h"
#include "harness/base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

bool audit_secret_get(const char *folder, uint64_t *secret, text_t *error)
{
    const ssize_t size = sizeof *secret;
    char *path = paths_join(folder, "records/.audit");
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    bool got = fd >= 0 && (read(fd, secret, sizeof *secret) == size ||
                           (syscall(SYS_getrandom, secret, sizeof *secret, 0) == size &&
                            pwrite(fd, secret, sizeof *secret, 0) == size));
    if (!got)
        text_printf(error, "cannot write %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    free(path);
    return got;
}
