#include "tests/unit/test.h"

#include "harness/base/memory.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define HANG_SECONDS 300

typedef struct {
    const char *name;
    void (*run)(void);
} test_t;

static LIST_OF(test_t) tests;
static char current_case[256];

void test_register(const char *name, void (*test)(void))
{
    LIST_PUSH(tests, (test_t){name, test});
}

void test_case(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current_case, sizeof current_case, format, arguments);
    va_end(arguments);
}

void test_fail(const char *file, int line, const char *what)
{
    printf("  %s:%d: %s%s%s\n", file, line, what, *current_case ? "; case: " : "", current_case);
    fflush(stdout);
    _exit(EXIT_FAILURE);
}

void test_equal(const char *file, int line, uint64_t found, uint64_t expected)
{
    if (found == expected)
        return;
    printf("  found %" PRIu64 ", expected %" PRIu64 "\n", found, expected);
    test_fail(file, line, "the numbers differ");
}

void test_text(const char *file, int line, const char *found, const char *expected, bool whole)
{
    if (found && (whole ? strcmp(found, expected) == 0 : strstr(found, expected) != NULL))
        return;
    printf("  found    %s\n  expected %s\n", found ? found : "NULL", expected);
    test_fail(file, line, "the texts differ");
}

/* An argument picks the tests whose names hold it. */
int main(int count, char **words)
{
    for (size_t i = 0; i < tests.count; i++) {
        if (count > 1 && !strstr(tests.items[i].name, words[1]))
            continue;
        fflush(stdout);
        pid_t child = fork();
        if (child == 0) {
            alarm(HANG_SECONDS);
            tests.items[i].run();
            exit(EXIT_SUCCESS);
        }
        int status = -1;
        waitpid(child, &status, 0);
        printf("%s %s\n", status == 0 ? "ok" : "FAIL", tests.items[i].name);
    }
    return EXIT_SUCCESS;
}
