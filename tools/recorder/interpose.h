/* The ten functions that stand in for the allocator's. Each interposition includes this once,
 * having defined OURS(name), what ours is called, and REAL(name), how to call the allocator's.
 *
 * Threads get one valid order this way: a free is logged before the address can be given out
 * again, and an allocation before the program can pass the block on. realloc does both, so it
 * holds the lock from before the call until it is logged. */
#include "tools/recorder/core.h"

#include <errno.h>
#include <stddef.h>
#include <unistd.h>

#pragma GCC visibility push(default)
void *OURS(malloc)(size_t size);
void *OURS(calloc)(size_t count, size_t size);
void *OURS(realloc)(void *block, size_t size);
void *OURS(reallocarray)(void *block, size_t count, size_t size);
void OURS(free)(void *block);
int OURS(posix_memalign)(void **block, size_t alignment, size_t size);
void *OURS(aligned_alloc)(size_t alignment, size_t size);
void *OURS(memalign)(size_t alignment, size_t size);
void *OURS(valloc)(size_t size);
void *OURS(pvalloc)(size_t size);
#pragma GCC visibility pop

static void log_alone(uint64_t kind, uint64_t argument, size_t size, uintptr_t result)
{
    mdriver_recorder_lock();
    mdriver_recorder_log(kind, argument, size, result);
    mdriver_recorder_unlock();
}

static void *allocated(bool entered, uint64_t kind, size_t alignment, size_t size, void *block)
{
    if (entered) {
        log_alone(kind, alignment, size, (uintptr_t)block);
        mdriver_recorder_leave();
    }
    return block;
}

void *OURS(malloc)(size_t size)
{
    bool entered = mdriver_recorder_enter();
    return allocated(entered, EVENT_MALLOC, 0, size, REAL(malloc)(size));
}

/* If the product overflows, the call fails and its size is not used. */
void *OURS(calloc)(size_t count, size_t size)
{
    bool entered = mdriver_recorder_enter();
    return allocated(entered, EVENT_CALLOC, 0, count * size, REAL(calloc)(count, size));
}

void *OURS(realloc)(void *block, size_t size)
{
    if (!mdriver_recorder_enter())
        return REAL(realloc)(block, size);
    uintptr_t old = (uintptr_t)block;
    mdriver_recorder_lock();
    void *result = REAL(realloc)(block, size);
    mdriver_recorder_log(EVENT_REALLOC, old, size, (uintptr_t)result);
    mdriver_recorder_unlock();
    mdriver_recorder_leave();
    return result;
}

static void *too_large(void)
{
    errno = ENOMEM;
    return allocated(mdriver_recorder_enter(), EVENT_MALLOC, 0, SIZE_MAX, NULL);
}

/* This, valloc and pvalloc are missing from some C libraries, so they are made of the others. */
void *OURS(reallocarray)(void *block, size_t count, size_t size)
{
    size_t total;
    return __builtin_mul_overflow(count, size, &total) ? too_large() : OURS(realloc)(block, total);
}

void OURS(free)(void *block)
{
    bool entered = mdriver_recorder_enter();
    if (entered)
        log_alone(EVENT_FREE, (uintptr_t)block, 0, 0);
    REAL(free)(block);
    if (entered)
        mdriver_recorder_leave();
}

int OURS(posix_memalign)(void **block, size_t alignment, size_t size)
{
    bool entered = mdriver_recorder_enter();
    int failure = REAL(posix_memalign)(block, alignment, size);
    allocated(entered, EVENT_MEMALIGN, alignment, size, failure ? NULL : *block);
    return failure;
}

void *OURS(aligned_alloc)(size_t alignment, size_t size)
{
    bool entered = mdriver_recorder_enter();
    return allocated(entered, EVENT_MEMALIGN, alignment, size,
                     REAL(aligned_alloc)(alignment, size));
}

void *OURS(memalign)(size_t alignment, size_t size)
{
    bool entered = mdriver_recorder_enter();
    return allocated(entered, EVENT_MEMALIGN, alignment, size, REAL(memalign)(alignment, size));
}

void *OURS(valloc)(size_t size)
{
    return OURS(memalign)((size_t)sysconf(_SC_PAGESIZE), size);
}

void *OURS(pvalloc)(size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE), rounded = (size + page - 1) & ~(page - 1);
    return rounded < size ? too_large() : OURS(memalign)(page, rounded);
}
