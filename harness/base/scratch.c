/* Makes a temporary folder, and removes it at the end or when a signal interrupts mdriver. */
#include "harness/base/scratch.h"

#include "harness/base/paths.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static const int interruptions[] = {SIGINT, SIGTERM, SIGHUP};
static struct sigaction before[COUNT_OF(interruptions)];
static char *folder;
static strings_t paths;

/* Safe in a signal handler, which opendir is not. Both libcs lay dirent out as the kernel does. */
static void remove_folder(void)
{
    static _Alignas(struct dirent) char entries[4096];
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (long size; (size = syscall(SYS_getdents64, fd, entries, sizeof entries)) > 0;) {
        for (long at = 0; at < size;) {
            unsigned short length;
            memcpy(&length, entries + at + offsetof(struct dirent, d_reclen), sizeof length);
            unlinkat(fd, entries + at + offsetof(struct dirent, d_name), 0);
            at += length;
        }
    }
    close(fd);
    rmdir(folder);
}

static void on_interruption(int number)
{
    remove_folder();
    raise(number);
}

bool scratch_open(text_t *error)
{
    ASSERT(!folder);
    const char *chosen = getenv("TMPDIR"), *parent = chosen && *chosen ? chosen : "/tmp";
    folder = paths_join(parent, "mdriver-XXXXXX");
    if (!mkdtemp(folder)) {
        text_printf(error, "cannot make a temporary folder in %s: %s; set TMPDIR to another",
                    parent, strerror(errno));
        free(folder);
        folder = NULL;
        return false;
    }
    struct sigaction action = {.sa_handler = on_interruption, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < COUNT_OF(interruptions); i++)
        if (sigaction(interruptions[i], NULL, &before[i]) == 0 && before[i].sa_handler != SIG_IGN)
            sigaction(interruptions[i], &action, NULL);
    return true;
}

void scratch_close(void)
{
    if (!folder)
        return;
    remove_folder();
    for (size_t i = 0; i < COUNT_OF(interruptions); i++)
        sigaction(interruptions[i], &before[i], NULL);
    free(folder);
    folder = NULL;
    strings_free(&paths);
}

const char *scratch_folder(void)
{
    return folder;
}

const char *scratch_path(const char *name)
{
    return LIST_PUSH(paths, paths_join(folder, name));
}

bool scratch_write(const char *name, const void *bytes, size_t size, text_t *error)
{
    return paths_write_file(scratch_path(name), "wb", bytes, size, error);
}
