/* Tells `mdriver try` whose malloc a program really calls, and does nothing else. */
#include "harness/trace/recorder/witness.h"
#include "harness/trace/recorder/python.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

/* A program at a fixed address that takes a function's address has a stub of that name. */
static bool is_stub(void *function)
{
#ifdef __GLIBC__
    Dl_info info;
    const ElfW(Sym) *symbol = NULL;
    return dladdr1(function, &info, (void *)&symbol, RTLD_DL_SYMENT) && symbol &&
           symbol->st_shndx == SHN_UNDEF;
#else
    (void)function;
    return false;
#endif
}

static const char *find_server(void)
{
    void *function = dlsym(RTLD_DEFAULT, "malloc");
    if (is_stub(function))
        function = dlsym(RTLD_NEXT, "malloc");
    Dl_info server, libc;
    if (!dladdr(function, &server) || !dladdr(dlsym(RTLD_NEXT, "getppid"), &libc))
        return "a library with no name";
    return server.dli_fbase == libc.dli_fbase ? WITNESS_LIBC : server.dli_fname;
}

static struct iovec field(const char *text)
{
    text = text ? text : "";
    return (struct iovec){(void *)(uintptr_t)text, strlen(text) + 1};
}

__attribute__((constructor)) static void testify(void)
{
    int saved = errno;
    const char *path = getenv(WITNESS_VARIABLE);
    int fd = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (fd >= 0) {
        char pid[16];
        snprintf(pid, sizeof pid, "%d", (int)getpid());
        struct iovec fields[WITNESS_FIELDS] = {
            [WITNESS_PID] = field(pid),
            [WITNESS_PROGRAM] = field(program_invocation_short_name),
            [WITNESS_SERVER] = field(find_server()),
            [WITNESS_PYTHON] = field(getenv(PYTHON_VARIABLE)),
        };
        while (writev(fd, fields, WITNESS_FIELDS) < 0 && errno == EINTR)
            continue;
        close(fd);
    }
    errno = saved;
}
