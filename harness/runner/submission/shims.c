/* What a submission gets in place of the handout's functions, and of those it may not use. */
#include "harness/runner/submission/submission.h"

#include "memlib.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static void *move_break(intptr_t increment)
{
    if (!submission_runner.job->holes)
        return mem_sbrk(increment);
    void *old = core_mdriver_grow(increment);
    return old ? old : MEM_SBRK_FAILED;
}

/* Only the low half of the register holds anything when the course declares an int. */
SHIM(void *shim_mem_sbrk(intptr_t increment))
{
    sbrk_argument_t type = submission_runner.job->entry.sbrk_argument;
    if (type == SBRK_INT)
        return move_break((int)increment);
    return move_break(type == SBRK_UNSIGNED ? (intptr_t)(unsigned)increment : increment);
}

#define EMPTIES_HEAP(name)                                                                         \
    SHIM(void shim_##name(void))                                                                   \
    {                                                                                              \
        submission_empty_heap(#name);                                                              \
    }

EMPTIES_HEAP(mem_init)
EMPTIES_HEAP(mem_deinit)
EMPTIES_HEAP(mem_reset_brk)

/* The other names that courses give to memlib's functions. */
SHIM_RETURNS(void *shim_mm_sbrk(intptr_t increment), move_break(increment))
SHIM_RETURNS(void *shim_mm_heap_lo(void), mem_heap_lo())
SHIM_RETURNS(void *shim_mm_heap_hi(void), mem_heap_hi())
SHIM_RETURNS(size_t shim_mm_heapsize(void), mem_heapsize())
SHIM_RETURNS(size_t shim_mm_pagesize(void), mem_pagesize())
SHIM_RETURNS(void *shim_mm_memcpy(void *to, const void *from, size_t size),
             mem_memcpy(to, from, size))
SHIM_RETURNS(void *shim_mm_memset(void *to, int byte, size_t size), mem_memset(to, byte, size))
SHIM_RETURNS(size_t shim_align(size_t size), align_up(size, submission_runner.job->alignment))
SHIM_RETURNS(bool shim_is_aligned(const char *address),
             (uintptr_t)address % submission_runner.job->alignment == 0)

/* The course drivers' -v level, which some submissions reach for. */
extern int shim_verbose;
int shim_verbose;

SHIM(void shim_hprobe(const uint8_t *base, int offset, size_t count))
{
    printf("bytes %p..%p: 0x", (const void *)(base + offset),
           (const void *)(base + offset + count));
    while (count-- > 0)
        printf("%02x", (base + offset)[count]);
    putchar('\n');
}

SHIM(void shim_mdriver_breakpoint(void))
{
    if (submission_runner.job->probe.debugging)
        raise(SIGTRAP);
}

#define ENDS_PROCESS(name)                                                                         \
    SHIM(void shim_##name(int status))                                                             \
    {                                                                                              \
        submission_runner.fault.number = status;                                                   \
        submission_fail(FAULT_EXIT, #name);                                                        \
    }

ENDS_PROCESS(exit)
ENDS_PROCESS(_exit)
ENDS_PROCESS(_Exit)
ENDS_PROCESS(quick_exit)

/* It is the call that is forbidden, since debugging code that never runs may well name these. A
 * heap checker may keep notes in libc's heap, if its pointers are wide enough. */
static void allow_in_checker(const char *symbol)
{
    if (submission_runner.channel->phase != PHASE_CHECKER ||
        submission_runner.job->entry.bits == 32)
        submission_fail(FAULT_FORBIDDEN_CALL, symbol);
}

SHIM_RETURNS(void *shim_malloc(size_t size), (allow_in_checker("malloc"), malloc(size)))
SHIM_RETURNS(void *shim_calloc(size_t count, size_t size),
             (allow_in_checker("calloc"), calloc(count, size)))
SHIM_RETURNS(void *shim_realloc(void *old, size_t size),
             (allow_in_checker("realloc"), realloc(old, size)))

SHIM(void shim_free(void *payload))
{
    if (payload)
        allow_in_checker("free");
    free(payload);
}

#define FORBIDDEN(name)                                                                            \
    SHIM(void shim_##name(void))                                                                   \
    {                                                                                              \
        submission_fail(FAULT_FORBIDDEN_CALL, #name);                                              \
    }

FORBIDDEN(aligned_alloc)
FORBIDDEN(memalign)
FORBIDDEN(posix_memalign)
FORBIDDEN(valloc)
FORBIDDEN(pvalloc)
FORBIDDEN(reallocarray)
FORBIDDEN(strdup)
FORBIDDEN(strndup)
FORBIDDEN(asprintf)
FORBIDDEN(vasprintf)
FORBIDDEN(open_memstream)
FORBIDDEN(tsearch)
FORBIDDEN(hcreate)
FORBIDDEN(__libc_malloc)
FORBIDDEN(__libc_calloc)
FORBIDDEN(__libc_realloc)
FORBIDDEN(__libc_memalign)
FORBIDDEN(brk)
FORBIDDEN(sbrk)
FORBIDDEN(__sbrk)
FORBIDDEN(mmap)
FORBIDDEN(mmap64)
FORBIDDEN(mremap)
FORBIDDEN(munmap)
FORBIDDEN(mprotect)
FORBIDDEN(shmat)
FORBIDDEN(syscall)
FORBIDDEN(dlopen)
FORBIDDEN(dlsym)
