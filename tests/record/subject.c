/* Programs for the recorder's tests and benchmark: `record-subject SCENARIO [NUMBER]`. They stay
 * clear of stdio, so that their calls are known exactly. A failed expectation exits with 99. */
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <mcheck.h>
void *__libc_malloc(size_t size);
#if !__GLIBC_PREREQ(2, 26) /* it then comes only from the recorder */
void *reallocarray(void *old, size_t count, size_t size) __attribute__((weak));
#endif
#else
void *pvalloc(size_t size) __attribute__((weak)); /* musl has it only from the recorder */
#endif

static long number;
static char **rest; /* of the arguments */
static void *volatile kept[16];
static volatile size_t huge = SIZE_MAX / 2;

static void expect(bool condition)
{
    if (!condition)
        _exit(99);
}

static void pairs(long count, size_t size)
{
    for (long i = 0; i < count; i++) {
        kept[0] = malloc(size);
        free(kept[0]);
    }
}

/* What mtrace and valgrind can both log. */
static void common(void)
{
    kept[0] = malloc(10);
    kept[1] = calloc(3, 5);
    kept[0] = realloc(kept[0], 5000);
    kept[2] = realloc(kept[2], 7);
    kept[3] = memalign(64, 30);
    kept[4] = malloc(0); /* NOLINT(clang-analyzer-optin.portability.UnixAPI) */
    expect(!(kept[5] = malloc(huge)) && !(kept[5] = calloc(huge, 4)));
    expect(!(kept[5] = realloc(kept[0], huge)));
    for (int i = 0; i <= 4; i++)
        free(kept[i]);
}

static void every_call(void)
{
    common();
    void *aligned;
    kept[0] = reallocarray(NULL, 3, 4);
    errno = 0;
    expect(!(kept[5] = reallocarray(kept[0], huge, 4)) && errno == ENOMEM);
    errno = EDOM;
    kept[0] = reallocarray(kept[0], 30, 4);
    expect(posix_memalign(&aligned, 128, 20) == 0 && (uintptr_t)aligned % 128 == 0);
    kept[1] = aligned;
    kept[2] = aligned_alloc(32, 64);
    kept[3] = valloc(11);
    kept[4] = pvalloc(12);
    expect(errno == EDOM && posix_memalign(&aligned, 3, 8) == EINVAL);
    void (*volatile release)(void *) = free;
    for (int i = 0; i <= 5; i++)
        release(kept[i]);
}

static const char *scenario_name = "";

static void mark(const char *scenario, size_t size)
{
    if (strcmp(scenario_name, scenario) == 0)
        pairs(1, size);
}

static void at_exit(void)
{
    mark("edges", 1004);
}

static void edges(void)
{
    atexit(at_exit);
    mark("edges", 1003);
}

/* This runs before any library's constructor, libc's included. musl does not call it. */
static void before_libraries(int count, char **words, char **environment)
{
    (void)environment;
    scenario_name = count > 1 ? words[1] : "";
    mark("edges", 1001);
}
__attribute__((section(".preinit_array"), used)) static void (*preinit)(int, char **,
                                                                        char **) = before_libraries;

__attribute__((constructor)) static void before_main(void)
{
    mark("edges", 1002);
}

__attribute__((destructor)) static void after_exit_handlers(void)
{
    mark("edges", 1005);
}

/* Two threads make blocks, and two others resize and free them. */
static _Atomic(char *) mailboxes[64];
static _Atomic long unconsumed;

static void *produce(void *unused)
{
    for (long i = 0; i < number; i++) {
        char *block = realloc(malloc(1101), 2002);
        char *empty = NULL;
        for (size_t box = 0; !atomic_compare_exchange_strong(&mailboxes[box % 64], &empty, block);
             box++, empty = NULL)
            if (box % 64 == 63)
                sched_yield();
    }
    return unused;
}

static void *consume(void *unused)
{
    for (size_t box = 0; unconsumed > 0; box++) {
        char *block = atomic_exchange(&mailboxes[box % 64], NULL);
        if (block) {
            free(realloc(block, 3003));
            unconsumed--;
        } else if (box % 64 == 63) {
            sched_yield();
        }
    }
    return unused;
}

static void threads(void)
{
    pthread_t team[4];
    unconsumed = 2 * number;
    for (int i = 0; i < 4; i++)
        expect(pthread_create(&team[i], NULL, i % 2 ? consume : produce, NULL) == 0);
    for (int i = 0; i < 4; i++)
        pthread_join(team[i], NULL);
}

static void wait_for_child(void)
{
    int status;
    expect(wait(&status) > 0 && status == 0);
}

/* One child runs no fork handlers, as after _Fork. */
static void forks(void)
{
    kept[1] = malloc(100);
    for (size_t child = 1; child <= 2; child++) {
        if ((child == 1 ? fork() : syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0)) == 0) {
            free(kept[1]);
            pairs(1, 200 + child);
            _exit(0);
        }
        wait_for_child();
    }
    free(kept[1]);
}

static void *allocate_forever(void *unused)
{
    for (;;)
        kept[1] = realloc(kept[1], 50);
    return unused;
}

/* The other thread holds the recorder's lock most of the time. */
static void forks_while_busy(void)
{
    pthread_t thread;
    expect(pthread_create(&thread, NULL, allocate_forever, NULL) == 0);
    for (long i = 0; i < number; i++) {
        if (fork() == 0) {
            alarm(20);
            pairs(1, 77);
            _exit(0);
        }
        wait_for_child();
    }
}

static void execs(void)
{
    pairs(1, (size_t)number);
    if (*rest)
        execv(rest[0], rest);
}

static void unseen(void)
{
#ifdef __GLIBC__
    free(__libc_malloc(10));
    free(realloc(__libc_malloc(10), 33));
#endif
}

static void loses_everything(void)
{
    pairs(1, 11);
    for (int fd = 0; fd < 1024; fd++)
        close(fd);
    expect(open("own", O_WRONLY | O_CREAT, 0600) == 0 && chdir("/") == 0 && clearenv() == 0);
    expect(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0}) == 0);
    pairs(number, 12);
    if (fork() == 0) {
        pairs(1, 13);
        _exit(0);
    }
    wait_for_child();
}

/* By the signal with this number, or by _exit. */
static void dies(void)
{
    pairs(20000, 21);
    kept[1] = malloc(22);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    raise((int)number);
    _exit(7);
}

/* Creates the file "ready", waits for "go", allocates more than a ring holds, and creates "done".
 */
static void lingers(void)
{
    pairs(1, 31);
    close(creat("ready", 0600));
    for (int tries = 0; access("go", F_OK) != 0; tries++) {
        expect(tries < 3000);
        usleep(10000);
    }
    pairs(50000, 32);
    close(creat("done", 0600));
}

/* `number` requests, with 10,000 blocks live. */
static void churn(void)
{
    static char *live[10000];
    uint64_t random = 1;
    for (long i = 0; i < number; i += 2) {
        random = random * 6364136223846793005 + 1442695040888963407;
        char **block = &live[(random >> 33) % 10000];
        free(*block);
        *block = malloc(1 + (random >> 56));
    }
}

static void nothing(void) {}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {
        {"common", common},   {"every-call", every_call},
        {"edges", edges},     {"threads", threads},
        {"forks", forks},     {"forks-while-busy", forks_while_busy},
        {"execs", execs},     {"loses-everything", loses_everything},
        {"unseen", unseen},   {"dies", dies},
        {"lingers", lingers}, {"churn", churn},
        {"nothing", nothing},
    };
    expect(count > 1);
    scenario_name = words[1];
    number = count > 2 ? strtol(words[2], NULL, 10) : 0;
    rest = words + (count > 2 ? 3 : 2);
#ifdef __GLIBC__
    if (getenv("MALLOC_TRACE"))
        mtrace();
#endif
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(scenarios[i].name, scenario_name) == 0) {
            scenarios[i].run();
            return 0;
        }
    }
    return 99;
}
