/* That the assertions are on in this build, and stop a misuse where it happens. */
#include "tests/unit/heaps.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef void misuse_t(const allocator_t *allocator, void *payload);

/* Commits the misuse in a child, on the second of three blocks. It must abort with `message`. */
static void check_aborts(const char *name, misuse_t *misuse, const char *message)
{
    const allocator_t *allocator = start_heap(name, 16, GIB);
    CHECK(allocator->malloc(48));
    void *payload = allocator->malloc(48);
    CHECK(payload && allocator->malloc(48));

    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        dup2(ends[1], STDERR_FILENO);
        misuse(allocator, payload);
        _exit(0);
    }
    close(ends[1]);
    int status;
    char said[512] = "";
    CHECK(waitpid(child, &status, 0) == child);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    CHECK(read(ends[0], said, sizeof said - 1) > 0);
    close(ends[0]);
    CHECK_CONTAINS(said, "assertion failed");
    CHECK_CONTAINS(said, message);
}

static void free_twice(const allocator_t *allocator, void *payload)
{
    allocator->free(payload);
    allocator->free(payload);
}

TEST(an_assertion_stops_a_double_free)
{
    static const char *const names[] = {
        "implicit-first", "explicit-lifo", "explicit-lifo:footer=free",
        "segregated",     "tree",          "tlsf",
        "buddy",          "mark-sweep"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        check_aborts(names[i], free_twice, "!block_is_free(block)");
    check_aborts("bitmap", free_twice, "allocators/bitmap.c:");
}

static void free_outside_the_heap(const allocator_t *allocator, void *payload)
{
    allocator->free((char *)payload + mem_heapsize());
}

TEST(an_assertion_stops_a_free_outside_the_heap)
{
    check_aborts("implicit-first", free_outside_the_heap, "allocators/implicit.c:");
    check_aborts("explicit-lifo", free_outside_the_heap, "allocators/explicit.c:");
    check_aborts("explicit-lifo:fit=best", free_outside_the_heap, "allocators/variants.c:");
    check_aborts("segregated", free_outside_the_heap, "allocators/segregated.c:");
    check_aborts("tight", free_outside_the_heap, "allocators/tight.c:");
    check_aborts("swift", free_outside_the_heap, "allocators/swift.c:");
}

static void overflow_and_free(const allocator_t *allocator, void *payload)
{
    ((char *)payload)[48] = 0;
    allocator->free(payload);
}

TEST(an_assertion_notices_an_overwritten_footer)
{
    check_aborts("implicit-first", overflow_and_free, "block_footer");
    check_aborts("explicit-lifo", overflow_and_free, "block_footer");
}
