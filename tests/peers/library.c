/* A malloc to preload. Each block has pages of its own, which free gives back. The tests build it
 * with one of the macros below, to make it wrong. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define HEADER 16
#define ODD_SIZE 777 /* which no program asks for by itself */

#ifdef EAGER
__attribute__((constructor)) static void start(void)
{
    enum { TABLES = 8 << 20 };
    memset(malloc(TABLES), 1, TABLES);
}
#endif

#ifdef FORWARDS
void *__libc_malloc(size_t size);

void *malloc(size_t size)
{
    return __libc_malloc(size);
}
#else
void *malloc(size_t size)
{
#ifdef OVERLAPS
    static size_t only[ODD_SIZE] __attribute__((aligned(HEADER)));
    if (size == ODD_SIZE)
        return only;
#endif
#ifdef CRASHES
    if (size == ODD_SIZE)
        abort();
#endif
#ifdef MAIN_THREAD_ONLY
    if (size == ODD_SIZE && syscall(SYS_gettid) != getpid())
        abort();
#endif
    size_t *pages =
        mmap(NULL, HEADER + size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    *pages = size;
    return (char *)pages + HEADER;
}
#endif

void *calloc(size_t count, size_t size)
{
    void *payload = malloc(count * size);
    return payload ? memset(payload, 0, count * size) : NULL;
}

static size_t *header_of(void *payload)
{
    return (size_t *)((uintptr_t)payload - HEADER);
}

void free(void *payload)
{
#ifdef FORWARDS
    payload = NULL;
#endif
#ifdef SECOND_ON_MAIN_THREAD /* a checked pass frees it just once */
    static int freed;
    if (payload && *header_of(payload) == ODD_SIZE && freed++ > 0 &&
        syscall(SYS_gettid) != getpid())
        abort();
#endif
    if (payload)
        munmap(header_of(payload), HEADER + *header_of(payload));
}

#ifndef LACKS_REALLOC
void *realloc(void *payload, size_t size)
{
    void *moved = malloc(size);
    if (moved && payload) {
        memcpy(moved, payload, size < *header_of(payload) ? size : *header_of(payload));
        free(payload);
    }
    return moved;
}
#endif
