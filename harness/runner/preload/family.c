/* The functions that replace the C library's: the whole malloc family, behind one lock. */
#include "harness/base/base.h"
#include "harness/runner/pages.h"
#include "harness/runner/preload/heap.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#define SPARE_BYTES (64 * MIB)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static THREAD_LOCAL bool
    inside; /* the allocator is running, and has called something like printf */
static THREAD_LOCAL bool forking; /* it holds the lock already, for fork's other handlers too */

static void enter(void)
{
    if (!forking)
        pthread_mutex_lock(&lock);
    inside = true;
}

static void leave(void)
{
    inside = false;
    if (!forking)
        pthread_mutex_unlock(&lock);
}

static void before_fork(void)
{
    pthread_mutex_lock(&lock);
    forking = true;
}

static void after_fork(void)
{
    forking = false;
    pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void prepare_for_fork(void)
{
    pthread_atfork(before_fork, after_fork, after_fork);
}

/* For calls from inside the allocator. These blocks follow their size, and are never reused. */
static void *spare_allocate(size_t alignment, size_t size)
{
    static char *spare;
    static size_t used;
    if (!spare)
        spare = pages_new(SPARE_BYTES);
    if (!spare || alignment > SPARE_BYTES || size > SPARE_BYTES)
        return NULL;
    size_t start = align_up((uintptr_t)spare + used + sizeof size, alignment) - (uintptr_t)spare;
    if (start + size > SPARE_BYTES)
        return NULL;
    used = start + size;
    memcpy(spare + start - sizeof size, &size, sizeof size);
    return spare + start;
}

static void *or_no_memory(void *block, int old_errno)
{
    errno = block ? old_errno : ENOMEM;
    return block;
}

static void *allocate(size_t alignment, size_t size, bool zeroed)
{
    int saved = errno;
    alignment = max_u64(alignment, HEAP_ALIGNMENT);
    if (inside)
        return or_no_memory(spare_allocate(alignment, size), saved);
    enter();
    void *block = heap_allocate(alignment, size, zeroed);
    leave();
    return or_no_memory(block, saved);
}

EXPORTED void *malloc(size_t size)
{
    return allocate(HEAP_ALIGNMENT, size, false);
}

EXPORTED void *calloc(size_t nmemb, size_t size)
{
    return allocate(HEAP_ALIGNMENT, __builtin_mul_overflow(nmemb, size, &size) ? SIZE_MAX : size,
                    true);
}

EXPORTED void free(void *ptr)
{
    if (inside || !heap_holds(ptr))
        return;
    int saved = errno;
    enter();
    heap_release(ptr);
    leave();
    errno = saved;
}

EXPORTED size_t malloc_usable_size(void *ptr)
{
    size_t size = 0;
    if (!heap_holds(ptr)) {
        if (ptr)
            memcpy(&size, (char *)ptr - sizeof size, sizeof size);
    } else if (inside) {
        size = heap_usable_size(ptr);
    } else {
        enter();
        size = heap_usable_size(ptr);
        leave();
    }
    return size;
}

EXPORTED void *realloc(void *ptr, size_t size)
{
    if (ptr && size == 0) {
        free(ptr);
        return NULL;
    }
    if (inside || !heap_holds(ptr)) {
        void *block = allocate(HEAP_ALIGNMENT, size, false);
        if (block && ptr)
            memcpy(block, ptr, min_u64(size, malloc_usable_size(ptr)));
        return block;
    }
    int saved = errno;
    enter();
    void *block = heap_resize(ptr, size);
    leave();
    return or_no_memory(block, saved);
}

EXPORTED void *reallocarray(void *ptr, size_t nmemb, size_t size)
{
    return realloc(ptr, __builtin_mul_overflow(nmemb, size, &size) ? SIZE_MAX : size);
}

/* As in glibc, it takes any alignment, and rounds it up. */
EXPORTED void *memalign(size_t alignment, size_t size)
{
    if (alignment > SIZE_MAX / 2)
        return or_no_memory(NULL, 0);
    return allocate(alignment > 1 ? (size_t)2 << floor_log2(alignment - 1) : 1, size, false);
}

EXPORTED void *aligned_alloc(size_t alignment, size_t size)
{
    if (is_power_of_two(alignment))
        return memalign(alignment, size);
    errno = EINVAL;
    return NULL;
}

EXPORTED int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    int saved = errno;
    void *block = memalign(alignment, size);
    errno = saved;
    if (!block)
        return ENOMEM;
    *memptr = block;
    return 0;
}

EXPORTED void *valloc(size_t size)
{
    return memalign((size_t)sysconf(_SC_PAGESIZE), size);
}

#ifdef __GLIBC__
EXPORTED void *pvalloc(size_t size)
{
    return valloc(max_u64(size, align_up(size, (size_t)sysconf(_SC_PAGESIZE))));
}
#endif
