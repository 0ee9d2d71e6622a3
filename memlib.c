/* The simulated heap: one reservation whose writable part follows the break.
 *
 *   | fence | heap ... break | rest of the page | read-only, up to the limit | fence |
 *           0         size            writable                          limit
 *
 * The space past the break is readable because working course allocators do read there, and
 * count on zeros. Only writable pages are charged to the process, so the limit costs nothing.
 */
#include "memlib.h"

#include "memlib_control.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#define FENCE ((size_t)1 << 20)
/* Zeroing more than this by hand could commit memory that the allocator never touched. */
#define MAX_SCRUB ((size_t)1 << 30)
#define MAX_POPULATED ((size_t)1 << 26)

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* Linux 5.14; older kernels refuse it, which does no harm */
#endif

static struct {
    char *start;
    size_t size;
    size_t unchecked; /* up to here, mem_sbrk only moves the break; 0 while guarded */
    size_t writable;
    size_t limit;
    size_t earlier_peak; /* the largest size before the allocator last emptied the heap */
    size_t page;
    bool guarded;
    intptr_t refusal;
    memlib_stray_t stray;
    char *mapping;
    size_t mapping_size;
} heap;

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static char *reserve(uintptr_t hint, size_t size)
{
    return mmap((void *)hint, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

/* The readable space runs past the limit, so that a full heap behaves like any other. */
static size_t readable_size(void)
{
    return round_up(heap.limit, FENCE) + FENCE;
}

bool memlib_open(uintptr_t base, size_t limit)
{
    memlib_close();
    heap.limit = limit;
    heap.page = (size_t)sysconf(_SC_PAGESIZE);
    heap.guarded = true;

    size_t span = FENCE + readable_size() + FENCE;
    char *mapping = reserve(base - FENCE, span);
    if (mapping != MAP_FAILED && (uintptr_t)mapping != base - FENCE) {
        munmap(mapping, span);
        span += MEMLIB_BASE_ALIGNMENT;
        mapping = reserve(0, span);
        base = round_up((uintptr_t)mapping + FENCE, MEMLIB_BASE_ALIGNMENT);
    }
    if (mapping == MAP_FAILED)
        return false;
    heap.mapping = mapping;
    heap.mapping_size = span;
    heap.start = (char *)base;
    return mprotect(heap.start, readable_size(), PROT_READ) == 0;
}

void memlib_close(void)
{
    if (heap.mapping)
        munmap(heap.mapping, heap.mapping_size);
    memset(&heap, 0, sizeof heap);
}

bool memlib_make_writable(size_t size)
{
    size_t end = round_up(size, heap.page);
    if (end > heap.writable) {
        if (mprotect(heap.start + heap.writable, end - heap.writable, PROT_READ | PROT_WRITE) != 0)
            return false;
        if (heap.guarded && end <= MAX_POPULATED) /* about half the cost of a fault for each */
            madvise(heap.start + heap.writable, end - heap.writable, MADV_POPULATE_WRITE);
        heap.writable = end;
    }
    if (!heap.guarded)
        heap.unchecked = heap.writable < heap.limit ? heap.writable : heap.limit;
    return true;
}

bool memlib_unguard(size_t size)
{
    heap.guarded = false;
    return memlib_make_writable(size);
}

void memlib_scrub(size_t resident)
{
    size_t by_hand = round_up(resident < MAX_SCRUB ? resident : MAX_SCRUB, heap.page);
    if (by_hand > heap.writable)
        by_hand = heap.writable;
    memset(heap.start, 0, by_hand);
    if (by_hand < heap.writable)
        madvise(heap.start + by_hand, heap.writable - by_hand, MADV_DONTNEED);
}

void memlib_restart(void)
{
    mem_reset_brk();
    heap.earlier_peak = 0;
}

size_t memlib_peak(void)
{
    return heap.size > heap.earlier_peak ? heap.size : heap.earlier_peak;
}

intptr_t memlib_take_refusal(void)
{
    intptr_t refusal = heap.refusal;
    heap.refusal = 0;
    return refusal;
}

memlib_stray_t memlib_stray_write(size_t reach)
{
    if (heap.stray.address || !heap.guarded)
        return heap.stray;
    const char *past = heap.start + heap.size;
    size_t count = heap.writable - heap.size;
    if (count > reach)
        count = reach;
    /* All zero: the first byte is, and each equals the next. */
    if (count == 0 || (past[0] == 0 && memcmp(past, past + 1, count - 1) == 0))
        return heap.stray;
    while (*past == 0)
        past++;
    heap.stray = (memlib_stray_t){(uintptr_t)past, heap.size};
    return heap.stray;
}

bool memlib_is_past_break(uintptr_t address)
{
    uintptr_t offset = address - (uintptr_t)heap.start;
    return heap.start && offset >= heap.size && offset < readable_size();
}

/* The part of mem_sbrk that timed passes never reach. */
__attribute__((noinline)) static bool admit(intptr_t increment)
{
    if (increment >= 0 && (size_t)increment <= heap.limit - heap.size) {
        memlib_stray_write((size_t)increment); /* the last chance to see one */
        if (memlib_make_writable(heap.size + (size_t)increment))
            return true;
    }
    heap.refusal = increment;
    errno = ENOMEM;
    return false;
}

void *mem_sbrk(intptr_t increment)
{
    if ((increment < 0 || heap.size + (size_t)increment > heap.unchecked) && !admit(increment))
        return MEM_SBRK_FAILED;
    char *old_break = heap.start + heap.size;
    heap.size += (size_t)increment;
    return old_break;
}

void *mem_heap_lo(void)
{
    return heap.start;
}

void *mem_heap_hi(void)
{
    return heap.start + heap.size - 1;
}

size_t mem_heapsize(void)
{
    return heap.size;
}

size_t mem_pagesize(void)
{
    return heap.page;
}

void mem_reset_brk(void)
{
    if (heap.guarded && heap.writable > 0) {
        memlib_stray_write(SIZE_MAX);
        madvise(heap.start, heap.writable, MADV_DONTNEED);
        mprotect(heap.start, heap.writable, PROT_READ);
        heap.writable = 0;
    }
    heap.earlier_peak = memlib_peak();
    heap.size = 0;
}

void mem_init(void)
{
    mem_reset_brk();
}

void mem_deinit(void)
{
    mem_reset_brk();
}

void *mem_memcpy(void *to, const void *from, size_t size)
{
    return memmove(to, from, size);
}

void *mem_memset(void *to, int byte, size_t size)
{
    return memset(to, byte, size);
}

uint64_t mem_read(const void *address, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, address, size < sizeof value ? size : sizeof value);
    return value;
}

void mem_write(void *address, uint64_t value, size_t size)
{
    memcpy(address, &value, size < sizeof value ? size : sizeof value);
}
