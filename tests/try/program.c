/* A program for `try` and for replay on threads. Its first argument chooses what it does. */
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXPECT(condition) ((condition) ? (void)0 : fail(#condition))
#define MIB ((size_t)1 << 20)
#define WORKERS 8

static long number;
static volatile size_t huge = SIZE_MAX / 2;

static _Noreturn void fail(const char *condition)
{
    fprintf(stderr, "not so: %s\n", condition);
    exit(3);
}

static void expect_filled(const unsigned char *block, size_t size, size_t byte)
{
    for (size_t i = 0; i < size; i++)
        EXPECT(block[i] == (unsigned char)byte);
}

static void *allocate_somehow(size_t way, size_t size)
{
    size_t alignment = way < 2 ? 16 : (size_t)16 << way;
    void *block = NULL;
    if (way == 0)
        block = malloc(size);
    else if (way == 1)
        block = calloc(size, 1);
    else if (way == 2)
        block = memalign(alignment, size);
    else if (way == 3)
        block = aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    else
        EXPECT(posix_memalign(&block, alignment, size) == 0);
    EXPECT(block && (uintptr_t)block % alignment == 0);
    if (way == 1)
        expect_filled(block, size, 0);
    return block;
}

/* Every usable byte is written, and must still be there later. */
static void *churn(void *seed)
{
    enum { SLOTS = 64 };
    unsigned char *blocks[SLOTS] = {0};
    size_t sizes[SLOTS] = {0};
    uint64_t state = (uintptr_t)seed;
    for (int i = 0; i < 4000; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        size_t slot = (state >> 33) % SLOTS, size = 1 + (state >> 40) % 700,
               way = (state >> 20) % 8;
        expect_filled(blocks[slot], sizes[slot], slot);
        if (way < 5) {
            free(blocks[slot]);
            blocks[slot] = allocate_somehow(way, size);
        } else {
            blocks[slot] = realloc(blocks[slot], size);
            EXPECT(blocks[slot] && (uintptr_t)blocks[slot] % 16 == 0);
            expect_filled(blocks[slot], size < sizes[slot] ? size : sizes[slot], slot);
        }
        sizes[slot] = malloc_usable_size(blocks[slot]);
        EXPECT(sizes[slot] >= size && sizes[slot] < size + 5000);
        memset(blocks[slot], (int)slot, sizes[slot]);
    }
    for (size_t slot = 0; slot < SLOTS; slot++)
        free(blocks[slot]);
    return NULL;
}

static void family(void)
{
    churn(NULL);
    errno = 0;
    void *none = malloc(huge);
    EXPECT(!none && errno == ENOMEM);
    none = calloc(huge, 4);
    EXPECT(!none);
    EXPECT(posix_memalign(&none, 24, 8) == EINVAL);
    EXPECT(malloc_usable_size(NULL) == 0);
    void *page = valloc(10);
    EXPECT((uintptr_t)page % (uintptr_t)sysconf(_SC_PAGESIZE) == 0);
    free(page);
}

static void forks(void)
{
    pthread_t threads[3];
    for (uintptr_t i = 0; i < 3; i++)
        pthread_create(&threads[i], NULL, churn, (void *)(i + 1));
    for (int i = 0; i < 10; i++) {
        int status;
        if (fork() == 0) {
            free(allocate_somehow(0, 100));
            _exit(0);
        }
        EXPECT(wait(&status) > 0 && status == 0);
    }
    for (size_t i = 0; i < 3; i++)
        pthread_join(threads[i], NULL);
}

static void holds(void)
{
    static void *volatile kept;
    for (long i = 0; i < number; i++)
        kept = memset(allocate_somehow(0, MIB), 1, MIB);
    EXPECT(kept);
}

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t end;

/* It builds `number` blocks, keeps a few, and lives on until the barrier lets it go. */
static void *take_turn(void *unused)
{
    static void *blocks[40000];
    pthread_mutex_lock(&turn);
    for (long i = 0; i < number; i++)
        blocks[i] = memset(allocate_somehow(0, 400), 1, 400);
    for (long i = 0; i < number; i++)
        if (i % 500 != 499)
            free(blocks[i]);
    pthread_mutex_unlock(&turn);
    pthread_barrier_wait(&end);
    return unused;
}

static void work_in_groups(unsigned size)
{
    pthread_t threads[WORKERS];
    pthread_barrier_init(&end, NULL, size);
    for (unsigned done = 0; done < WORKERS; done += size) {
        for (unsigned i = 0; i < size; i++)
            pthread_create(&threads[i], NULL, take_turn, NULL);
        for (unsigned i = 0; i < size; i++)
            pthread_join(threads[i], NULL);
    }
}

static void turns(void)
{
    work_in_groups(WORKERS);
}

static void relay(void)
{
    work_in_groups(1);
}

/* The tests' faulty allocators go wrong at this size. */
static void odd(void)
{
    char *block = allocate_somehow(0, 777);
    puts("done");
    free(block);
}

static void leaves_child(void)
{
    static void *volatile kept[2];
    kept[0] = malloc(3000);
    kept[1] = malloc(4000);
    if (fork() > 0) {
        free(kept[1]);
        _exit(0);
    }
    usleep(100000);
    free(kept[1]);
}

/* The child frees a block of its parent's, and becomes another program. */
static void execs(void)
{
    static void *volatile kept[2];
    kept[0] = malloc(3000);
    kept[1] = malloc(4000);
    if (fork() == 0) {
        free(kept[1]);
        kept[1] = malloc(5000);
        execl("/proc/self/exe", "again", "nothing", (char *)NULL);
    }
    EXPECT(wait(NULL) > 0);
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {
        {"family", family}, {"forks", forks}, {"holds", holds}, {"turns", turns},
        {"relay", relay},   {"odd", odd},     {"execs", execs}, {"leaves-child", leaves_child}};
    number = count > 2 ? strtol(words[2], NULL, 10) : 0;
    for (size_t i = 0; count > 1 && i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(scenarios[i].name, words[1]) == 0) {
            scenarios[i].run();
            return 0;
        }
    }
    return 2;
}
