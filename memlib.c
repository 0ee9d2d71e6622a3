/* The simulated heap: one reservation whose writable part follows the break.
 *
 *   | fence | heap ... break | margin, rest of the page | read-only, up to the limit | fence |
 *           0         size                    writable                          limit
 *
 * The space past the break is readable because working course allocators do read there, and
 * count on zeros. Only writable pages are charged to the process, so the limit costs nothing.
 */
#include "memlib.h"

#include "memlib_control.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#define FENCE ((size_t)1 << 20)
/* Zeroing more than this by hand could commit memory that the allocator never touched. */
#define MAX_SCRUB ((size_t)1 << 30)
#define MAX_POPULATED ((size_t)1 << 26)

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23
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
    bool shared;
    bool untouched;
    bool calls_system;
    size_t allowed;  /* bytes of the margin that may be written */
    size_t extent;   /* of such writes */
    bool has_canary; /* from the break up to `painted` */
    size_t painted;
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
size_t memlib_mapped_size(size_t limit)
{
    return round_up(limit, FENCE) + FENCE;
}

static size_t readable_size(void)
{
    return memlib_mapped_size(heap.limit);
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

bool memlib_share(const int *pieces, size_t piece_size)
{
    heap.shared = true;
    for (size_t at = 0; at < readable_size(); at += piece_size) {
        size_t size = readable_size() - at < piece_size ? readable_size() - at : piece_size;
        if (mmap(heap.start + at, size, PROT_READ, MAP_SHARED | MAP_FIXED, *pieces++, 0) ==
            MAP_FAILED)
            return false;
    }
    return true;
}

bool memlib_follow(size_t size, size_t peak)
{
    if (!memlib_make_writable(size))
        return false;
    heap.size = size;
    heap.earlier_peak = peak > heap.earlier_peak ? peak : heap.earlier_peak;
    return true;
}

void memlib_populate(void *start, size_t size)
{
    size_t lead = (uintptr_t)start % heap.page;
    madvise((char *)start - lead, lead + size, MADV_POPULATE_WRITE);
}

void memlib_discard(size_t from, size_t to)
{
    size_t first = round_up(from, heap.page), end = to - to % heap.page;
    if (first < end &&
        madvise(heap.start + first, end - first, heap.shared ? MADV_REMOVE : MADV_DONTNEED) == 0) {
        memset(heap.start + from, 0, first - from);
        from = end;
    }
    memset(heap.start + from, 0, to - from);
}

void memlib_close(void)
{
    if (heap.mapping)
        munmap(heap.mapping, heap.mapping_size);
    memset(&heap, 0, sizeof heap);
}

bool memlib_make_writable(size_t size)
{
    size_t end = round_up(size + MEMLIB_MARGIN, heap.page);
    if (end > heap.writable) {
        if (mprotect(heap.start + heap.writable, end - heap.writable, PROT_READ | PROT_WRITE) != 0)
            return false;
        if (heap.guarded && !heap.untouched && end <= MAX_POPULATED) /* faults would cost twice */
            memlib_populate(heap.start + heap.writable, end - heap.writable);
        heap.writable = end;
    }
    size_t room = heap.writable - MEMLIB_MARGIN;
    if (!heap.guarded && !heap.has_canary && !heap.calls_system)
        heap.unchecked = room < heap.limit ? room : heap.limit;
    return true;
}

void memlib_leave_untouched(void)
{
    heap.untouched = true;
}

void memlib_call_system(void)
{
    heap.calls_system = true;
}

void memlib_allow_margin(void)
{
    heap.allowed = MEMLIB_MARGIN;
}

/* Moves the canary on for a break at `size`. What the heap gains is zero again, unless written. */
static void move_canary(size_t size)
{
    size_t end = round_up(size + MEMLIB_MARGIN, heap.page);
    for (size_t i = heap.size; i < size && i < heap.painted; i++)
        if ((unsigned char)heap.start[i] == MEMLIB_CANARY)
            heap.start[i] = 0;
    size_t from = heap.painted > size ? heap.painted : size;
    memset(heap.start + from, MEMLIB_CANARY, end - from);
    heap.painted = end;
}

void memlib_lay_canary(void)
{
    heap.has_canary = memlib_make_writable(0);
    heap.unchecked = heap.painted = 0;
    if (heap.has_canary)
        move_canary(0);
}

void memlib_lift_canary(void)
{
    if (!heap.has_canary)
        return;
    memlib_stray_write(SIZE_MAX);
    memset(heap.start + heap.size, 0, heap.painted - heap.size);
    heap.has_canary = false;
    memlib_make_writable(0);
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
    memlib_populate(heap.start, by_hand);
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

void memlib_refuse(intptr_t increment)
{
    heap.refusal = increment;
    errno = ENOMEM;
}

intptr_t memlib_take_refusal(void)
{
    intptr_t refusal = heap.refusal;
    heap.refusal = 0;
    return refusal;
}

/* The offset of the first byte from `from` up to `to` that has been written, or else `to`. */
static size_t first_written(size_t from, size_t to)
{
    const unsigned char *bytes = (unsigned char *)heap.start;
    unsigned char blank = heap.has_canary ? MEMLIB_CANARY : 0;
    /* All are blank if the first is, and each equals the next. */
    if (from >= to ||
        (bytes[from] == blank && !memcmp(bytes + from, bytes + from + 1, to - from - 1)))
        return to;
    while (bytes[from] == blank)
        from++;
    return from;
}

memlib_stray_t memlib_stray_write(size_t reach)
{
    size_t end = heap.has_canary ? heap.painted : heap.writable;
    if (heap.stray.address || !(heap.guarded || heap.has_canary) || end <= heap.size)
        return heap.stray;
    if (end - heap.size > reach)
        end = heap.size + reach;
    size_t at = first_written(heap.size, end);
    for (; at < end && at - heap.size < heap.allowed; at = first_written(at + 1, end)) {
        size_t extent = heap.size + round_up(at + 1 - heap.size, sizeof(uint64_t));
        heap.extent = extent > heap.extent ? extent : heap.extent;
    }
    if (at < end)
        heap.stray = (memlib_stray_t){(uintptr_t)heap.start + at, heap.size};
    return heap.stray;
}

size_t memlib_extent(void)
{
    return heap.extent;
}

bool memlib_is_past_break(uintptr_t address)
{
    uintptr_t offset = address - (uintptr_t)heap.start;
    return heap.start && offset >= heap.size && offset < readable_size();
}

/* The part of mem_sbrk that timed passes seldom reach. */
__attribute__((noinline)) static bool admit(intptr_t increment)
{
    if (increment >= 0 && (size_t)increment <= heap.limit - heap.size) {
        if (heap.calls_system && !heap.guarded && increment > 0)
            syscall(SYS_brk, 0);
        memlib_stray_write((size_t)increment + MEMLIB_MARGIN); /* the last chance to see one */
        if (memlib_make_writable(heap.size + (size_t)increment)) {
            if (heap.has_canary)
                move_canary(heap.size + (size_t)increment);
            return true;
        }
    }
    memlib_refuse(increment);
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
    bool had_canary = heap.has_canary;
    memlib_lift_canary();
    if (heap.guarded && heap.writable > 0) {
        memlib_stray_write(SIZE_MAX);
        memlib_discard(0, heap.writable);
        mprotect(heap.start, heap.writable, PROT_READ);
        heap.writable = 0;
    }
    heap.earlier_peak = memlib_peak();
    heap.size = 0;
    memlib_make_writable(0);
    if (had_canary)
        memlib_lay_canary();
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
