/* Finds what the kernel offers, and applies it with the resource limits. */
#include "harness/base/process/sandbox.h"

#include "harness/base/paths.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#define TOOL_MEMORY (768 * MIB)
#define TOOL_FILE_SIZE (96 * MIB)
#define TOOL_SECONDS 60
#define RUNNER_TABLES GIB /* reserved for mdriver's own use, and mostly never touched */

static const sandbox_t *enabled;

static void add_readable(sandbox_t *sandbox, const char *prefix, const char *name)
{
    char *path = text_format("%s/%s", prefix, name), *real = realpath(path, NULL);
    if (real && !strings_have(&sandbox->readable, real))
        strings_add(&sandbox->readable, real);
    free(real);
    free(path);
}

static void add_installation(sandbox_t *sandbox, const char *prefix)
{
    static const char *const parts[] = {"bin", "lib", "lib64", "libexec", "include"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        add_readable(sandbox, prefix, parts[i]);
}

sandbox_t sandbox_probe(const strings_t *compilers)
{
    sandbox_t sandbox = {.landlock = landlock_version(), .seccomp = seccomp_is_offered()};
    static const char *const prefixes[] = {"", "/usr", "/usr/local"};
    static const char *const others[] = {"etc/ld.so.cache", "etc/clang", "nix/store"};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        add_installation(&sandbox, prefixes[i]);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        add_readable(&sandbox, "", others[i]);
    for (size_t i = 0; i < compilers->count; i++) {
        char *found = paths_find_program(compilers->items[i]),
             *real = found ? realpath(found, NULL) : NULL;
        char *bin = real ? strstr(real, "/bin/") : NULL;
        if (real)
            add_readable(&sandbox, "", real);
        if (bin) {
            *bin = '\0';
            add_installation(&sandbox, real);
        }
        free(real);
        free(found);
    }
    return sandbox;
}

bool sandbox_exposes(const sandbox_t *sandbox, const char *path)
{
    char *real = realpath(path, NULL);
    bool exposed = false;
    for (size_t i = 0; real && i < sandbox->readable.count && !exposed; i++) {
        size_t length = strlen(sandbox->readable.items[i]);
        exposed = strncmp(real, sandbox->readable.items[i], length) == 0 &&
                  (!real[length] || real[length] == '/');
    }
    free(real);
    return exposed;
}

void sandbox_enable(const sandbox_t *sandbox)
{
    enabled = sandbox;
}

/* The two libcs differ in the type of a resource. */
static bool lower_limit(uint8_t resource, uint64_t value)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0)
        return false;
    limit.rlim_cur = limit.rlim_max = min_u64(value, limit.rlim_max);
    return setrlimit(resource, &limit) == 0;
}

/* If the machine does run short, this process is the one to go. */
static bool begin_confinement(void)
{
    int fd = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (fd >= 0) {
        dprintf(fd, "1000");
        close(fd);
    }
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 || (!enabled->landlock && !enabled->seccomp);
}

bool sandbox_confine_tool(const char *scratch)
{
    return !enabled ||
           (begin_confinement() && lower_limit(RLIMIT_DATA, TOOL_MEMORY) &&
            lower_limit(RLIMIT_FSIZE, TOOL_FILE_SIZE) && lower_limit(RLIMIT_CPU, TOOL_SECONDS) &&
            (!enabled->landlock ||
             landlock_confine(enabled->landlock, &enabled->readable, ".", scratch)) &&
            (!enabled->seccomp || seccomp_confine_tool()));
}

bool sandbox_confine_runner(uint64_t heap_limit, uint64_t memory, double seconds)
{
    static sandbox_t offered;
    if (!enabled) {
        offered = sandbox_probe(&(strings_t){0});
        enabled = &offered;
    }
    return begin_confinement() && lower_limit(RLIMIT_FSIZE, 0) &&
           lower_limit(RLIMIT_DATA, 2 * heap_limit + memory + RUNNER_TABLES) &&
           (seconds <= 0 || lower_limit(RLIMIT_CPU, 2 * (uint64_t)seconds + 5)) &&
           (!enabled->landlock ||
            landlock_confine(enabled->landlock, &enabled->readable, NULL, NULL)) &&
           (!enabled->seccomp || seccomp_confine_runner());
}
