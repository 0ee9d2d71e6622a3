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
#include <sys/stat.h>
#include <unistd.h>

#define TOOL_MEMORY (768 * MIB)
#define TOOL_FILE_SIZE (96 * MIB)
#define TOOL_SECONDS 60
#define RUNNER_TABLES GIB /* reserved for mdriver's own use, and mostly never touched */

static const sandbox_t *enabled;
static char *shown_folder; /* the work folder, if tools run as another user */

static sandbox_t probe_kernel(const strings_t *compilers, const strings_t *flags)
{
    return (sandbox_t){.landlock = landlock_version(),
                       .seccomp = seccomp_is_offered(),
                       .readable = toolchain_folders(compilers, flags)};
}

static const char *find_out_of_reach(const sandbox_t *sandbox)
{
    for (size_t i = 0; i < sandbox->readable.count; i++)
        if (!other_user_can_reach(sandbox->readable.items[i]))
            return sandbox->readable.items[i];
    const char *temporary = getenv("TMPDIR");
    if (!temporary || !*temporary)
        temporary = "/tmp";
    return other_user_can_reach(temporary) ? NULL : temporary;
}

sandbox_t sandbox_probe(const strings_t *compilers, const strings_t *flags)
{
    sandbox_t sandbox = probe_kernel(compilers, flags);
    if (other_user_is_offered()) {
        const char *path = find_out_of_reach(&sandbox);
        sandbox.other_user = !path;
        sandbox.out_of_reach = path ? memory_copy_string(path) : NULL;
    }
    return sandbox;
}

void sandbox_free(sandbox_t *sandbox)
{
    strings_free(&sandbox->readable);
    free(sandbox->out_of_reach);
    *sandbox = (sandbox_t){0};
}

void sandbox_describe(const sandbox_t *sandbox, text_t *out)
{
    const char *files = sandbox->other_user ? "another user" : "NO Landlock";
    text_printf(out, "%s, %s, resource limits%s", sandbox->landlock ? "Landlock" : files,
                sandbox->seccomp ? "seccomp" : "NO seccomp",
                sandbox->landlock && sandbox->other_user ? ", another user" : "");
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

/* Tools start in the work folder, so they need no right to the one above, where classmates' are. */
bool sandbox_enable(const sandbox_t *sandbox, const char *work_folder, text_t *error)
{
    enabled = sandbox;
    if (!sandbox->other_user)
        return true;
    shown_folder = memory_copy_string(work_folder);
    char *above = paths_folder_of(work_folder);
    struct stat info;
    bool closed =
        chmod(above, S_IRWXU) == 0 && stat(above, &info) == 0 && !(info.st_mode & S_IRWXO);
    if (!closed && !sandbox->landlock)
        text_printf(error, "cannot close %s to other users; grade into another folder", above);
    free(above);
    return (closed || sandbox->landlock) && other_user_claim(error);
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
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 ||
           (!sandbox_guards_files(enabled) && !enabled->seccomp);
}

/* A file system that keeps no modes usually shows everything, so that step may fail. */
static bool lend_folders(const char *scratch)
{
    other_user_show(shown_folder);
    return !scratch || other_user_give(scratch);
}

/* Lending needs memory, so it comes before the limits. Landlock comes before the change of user,
 * since it opens the paths that it allows. */
bool sandbox_confine_tool(const char *scratch)
{
    if (!enabled)
        return true;
    return (!enabled->other_user || lend_folders(scratch)) && begin_confinement() &&
           lower_limit(RLIMIT_DATA, TOOL_MEMORY) && lower_limit(RLIMIT_FSIZE, TOOL_FILE_SIZE) &&
           lower_limit(RLIMIT_CPU, TOOL_SECONDS) &&
           (!enabled->landlock ||
            landlock_confine(enabled->landlock, &enabled->readable, ".", scratch)) &&
           (!enabled->other_user || other_user_become()) &&
           (!enabled->seccomp || seccomp_confine_tool(!enabled->landlock));
}

bool sandbox_confine_runner(uint64_t heap_limit, uint64_t memory, double seconds)
{
    static sandbox_t offered;
    if (!enabled) {
        offered = probe_kernel(&(strings_t){0}, &(strings_t){0});
        enabled = &offered;
    }
    return begin_confinement() && lower_limit(RLIMIT_FSIZE, 0) &&
           lower_limit(RLIMIT_DATA, 2 * heap_limit + memory + RUNNER_TABLES) &&
           (seconds <= 0 || lower_limit(RLIMIT_CPU, 2 * (uint64_t)seconds + 5)) &&
           (!enabled->landlock ||
            landlock_confine(enabled->landlock, &enabled->readable, NULL, NULL)) &&
           (!enabled->other_user || other_user_become()) &&
           (!enabled->seccomp || seccomp_confine_runner());
}
