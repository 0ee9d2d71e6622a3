/* Unit tests. Each runs in a process of its own, and ends at the first check that fails. */
#ifndef MDRIVER_TEST_H
#define MDRIVER_TEST_H

#include "harness/base/base.h"

void test_register(const char *name, void (*test)(void));

#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        test_register(#name, name);                                                                \
    }                                                                                              \
    static void name(void)

/* Names the case in hand, for the message of a check that fails. */
void test_case(const char *format, ...) PRINTF_LIKE(1);

_Noreturn void test_fail(const char *file, int line, const char *what);
void test_equal(const char *file, int line, uint64_t found, uint64_t expected);
void test_text(const char *file, int line, const char *found, const char *expected, bool whole);

#define CHECK(condition) ((condition) ? (void)0 : test_fail(__FILE__, __LINE__, #condition))
#define CHECK_EQUAL(found, expected)                                                               \
    test_equal(__FILE__, __LINE__, (uint64_t)(found), (uint64_t)(expected))
#define CHECK_TEXT(found, expected) test_text(__FILE__, __LINE__, found, expected, true)
#define CHECK_CONTAINS(found, part) test_text(__FILE__, __LINE__, found, part, false)

#endif
