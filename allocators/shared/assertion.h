/* ASSERT states a precondition or an invariant. It is tested only under -DMDRIVER_ASSERTS, in the
 * test programs of tools/asserts.mk. Elsewhere it must cost nothing: allocators are timed and their
 * instructions are counted.
 */
#ifndef MDRIVER_ASSERTION_H
#define MDRIVER_ASSERTION_H

#ifdef MDRIVER_ASSERTS

#include <stdio.h>
#include <stdlib.h>

static inline _Noreturn void assertion_fail(const char *file, int line, const char *message)
{
    fprintf(stderr, "%s:%d: %s\n", file, line, message);
    abort();
}

#define ASSERT(condition)                                                                          \
    ((condition) ? (void)0 : assertion_fail(__FILE__, __LINE__, "assertion failed: " #condition))

#else

/* The condition is compiled, so that it cannot go stale, but never evaluated. */
#define ASSERT(condition) (1 ? (void)0 : (void)(condition))

#endif

#endif
