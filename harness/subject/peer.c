/* Both sides of running a peer: starting the new program, and what that program does. */
#include "harness/subject/peer.h"

#include "harness/base/process/child.h"
#include "harness/base/units.h"
#include "harness/runner/resident.h"
#include "harness/runner/runner.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* The new program's orders. Without the files, it only examines the library. */
#define ENV_LIBRARY "MDRIVER_PEER_LIBRARY" /* empty for the system's malloc */
#define ENV_JOB "MDRIVER_PEER_JOB"
#define ENV_CHANNEL "MDRIVER_PEER_CHANNEL"

enum { EXAMINED_WITH_MEMALIGN = 40, EXAMINED_WITHOUT, EXAMINED_UNFIT, EXAMINED_SECONDS = 20 };

/* In timed passes a peer keeps its pages, as memlib does, or the timing would be of the kernel.
 * A user's own setting stands. */
static const char *const keep_pages[][2] = {
    {"MIMALLOC_PURGE_DELAY", "-1"}, /* mimalloc's versions differ in these names */
    {"MIMALLOC_ALLOW_DECOMMIT", "0"},
    {"MIMALLOC_PAGE_RESET", "0"},
    {"MIMALLOC_RESET_DELAY", "1000000000"},
    {"MALLOC_CONF", "dirty_decay_ms:-1,muzzy_decay_ms:-1"}, /* jemalloc */
    {"TCMALLOC_RELEASE_RATE", "0"},
    {"MALLOC_TRIM_THRESHOLD_", "0x7fffffffffffffff"}, /* glibc */
    {"MALLOC_MMAP_MAX_", "0"},
};

static void exec_self(const char *library)
{
    label_t alias;
    if (library && strpbrk(library, " :$")) { /* these mean something else to the loader */
        alias = units_label("/proc/self/fd/%d", open(library, O_RDONLY));
        library = alias.text;
    }
    setenv(ENV_LIBRARY, library ? library : "", true);
    setenv("LD_PRELOAD", library ? library : "", true);
    fexecve(open("/proc/self/exe", O_RDONLY | O_CLOEXEC),
            (char *[]){(char[]){"mdriver-peer"}, NULL}, environ);
}

void peer_exec(const char *library, job_mode_t mode, int job_fd, int channel_fd)
{
    for (size_t i = 0; mode == JOB_TIME && i < COUNT_OF(keep_pages); i++)
        setenv(keep_pages[i][0], keep_pages[i][1], false);
    fcntl(job_fd, F_SETFD, 0);
    fcntl(channel_fd, F_SETFD, 0);
    setenv(ENV_JOB, units_label("%d", job_fd).text, true);
    setenv(ENV_CHANNEL, units_label("%d", channel_fd).text, true);
    exec_self(library);
}

static void start_examining(void *library)
{
    exec_self(library);
    perror("cannot start mdriver again");
}

const allocator_t *peer_examine(const char *library, text_t *error)
{
    static const allocator_t with = {.foreign_heap = true, .memalign = memalign};
    static const allocator_t without = {.foreign_heap = true};
    child_t child = {.body = start_examining,
                     .context = (void *)(uintptr_t)library,
                     .limits = {.total = EXAMINED_SECONDS}};
    if (!child_run(&child, error))
        return NULL;
    int status = WIFEXITED(child.status) ? WEXITSTATUS(child.status) : -1;
    const allocator_t *found = status == EXAMINED_WITH_MEMALIGN ? &with
                               : status == EXAMINED_WITHOUT     ? &without
                                                                : NULL;
    if (!found) {
        char *said = capture_text(&child.output);
        for (size_t end = strlen(said); end > 0 && said[end - 1] == '\n';)
            said[--end] = '\0';
        const char *last = strrchr(said, '\n');
        text_printf(error, "%s cannot be measured: ", library);
        if (status == EXAMINED_UNFIT)
            text_add(error, last ? last + 1 : said);
        else
            text_printf(error, "a program that loads it %s%s%s",
                        child.overrun ? "hangs" : "does not survive its first calls",
                        *said ? "\n" : "", said);
        free(said);
    }
    capture_free(&child.output);
    return found;
}

/* The rest runs in the new program. */

static allocator_t peer = {
    .malloc = malloc, .free = free, .calloc = calloc, .memalign = memalign, .foreign_heap = true};
static void *(*peer_realloc)(void *, size_t) = realloc;

static bool start_pass(const allocator_config_t *config)
{
    (void)config;
    return true;
}

/* C leaves it open whether realloc(p, 0) frees, and musl's does not. */
static void *resize(void *payload, size_t size)
{
    if (size > 0)
        return peer_realloc(payload, size);
    peer.free(payload);
    return NULL;
}

static _Noreturn void refuse(const char *cause, const char *detail)
{
    dprintf(STDERR_FILENO, "\n%s%s\n", cause, detail);
    _exit(EXAMINED_UNFIT);
}

/* The library's own function, and not one of a library that it depends on; or 0. */
static uintptr_t own_function(void *handle, const char *name, bool required)
{
    struct link_map *map;
    Dl_info info;
    void *function = dlsym(handle, name);
    if (function && dlinfo(handle, RTLD_DI_LINKMAP, (void *)&map) == 0 && dladdr(function, &info) &&
        strcmp(info.dli_fname, map->l_name) == 0)
        return (uintptr_t)function;
    if (required)
        refuse("it does not define ", name);
    return 0;
}

static void bind_library(const char *library)
{
    void *handle = dlopen(library, RTLD_NOW);
    if (!handle)
        refuse("", dlerror());
    peer.malloc = (void *(*)(size_t))own_function(handle, "malloc", true);
    peer.free = (void (*)(void *))own_function(handle, "free", true);
    peer_realloc = (void *(*)(void *, size_t))own_function(handle, "realloc", true);
    peer.calloc = (void *(*)(size_t, size_t))own_function(handle, "calloc", false);
    peer.memalign = (void *(*)(size_t, size_t))own_function(handle, "memalign", false);
}

/* What glibc's malloc has handed out, by its own account; 0 with another libc. */
static size_t system_bytes_in_use(void)
{
#ifdef __GLIBC__
    void *libc = dlopen("libc.so.6", RTLD_NOW | RTLD_NOLOAD);
    uintptr_t function = libc ? (uintptr_t)dlsym(libc, "mallinfo") : 0;
    if (function) {
        struct mallinfo account = ((struct mallinfo(*)(void))function)();
        return (size_t)account.uordblks + (size_t)account.hblkhd;
    }
#endif
    return 0;
}

static _Noreturn void examine(void)
{
    enum { BLOCKS = 4096, BYTES = 64 };
    size_t before = system_bytes_in_use();
    for (int i = 0; i < BLOCKS; i++)
        peer.malloc(BYTES);
    if (system_bytes_in_use() >= before + (size_t)BLOCKS * BYTES / 2)
        refuse("it does not serve the calls: its blocks come from the system's malloc, ",
               "which is -m libc");
    _exit(peer.memalign ? EXAMINED_WITH_MEMALIGN : EXAMINED_WITHOUT);
}

/* A constructor, so that this works in every program that the harness is linked into; and
 * the first, so that no other has used the peer's heap. */
__attribute__((constructor(101))) static void serve_if_ordered(void)
{
    const char *library = getenv(ENV_LIBRARY), *job_fd = getenv(ENV_JOB),
               *channel_fd = getenv(ENV_CHANNEL);
    if (!library)
        return;
    if (*library)
        bind_library(library);
    if (!job_fd || !channel_fd)
        examine();
    peer.init = start_pass;
    peer.realloc = resize;
    static job_t job;
    static runner_t runner = {.allocator = &peer};
    runner.startup_bytes = resident_at_startup();
    runner_inherit(&runner, &job, job_fd, channel_fd);
    runner_main(&runner);
}
