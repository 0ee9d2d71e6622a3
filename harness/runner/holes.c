/* Hands out and takes back parts of memlib's heap, and protects the parts that are not held. */
#include "harness/runner/holes.h"

#include "memlib.h"

#include <sys/mman.h>

#define NO_OFFSET UINT64_MAX

static struct {
    runner_t *runner;
    ranges_t held;
    ranges_t spare;    /* pages that were unmapped, and can be mapped again */
    ranges_t writable; /* the parts of holes that no protection covers */
    uint64_t brk, held_bytes, margin_bytes;
    uint64_t steps; /* of this pass; each may split a range, or add to the log */
} heap;

static char *at(uint64_t offset)
{
    return (char *)mem_heap_lo() + offset;
}

static uint64_t page_down(uint64_t offset)
{
    return offset - offset % mem_pagesize();
}

static uint64_t page_up(uint64_t offset)
{
    return align_up(offset, mem_pagesize());
}

void holes_open(runner_t *runner)
{
    size_t room = 3 * channel_change_room(runner->job);
    heap.runner = runner;
    if (!ranges_open(&heap.held, room) || !ranges_open(&heap.spare, room) ||
        !ranges_open(&heap.writable, room))
        runner_give_up(runner, "allocate a map of the heap's holes");
}

/* Where the course's driver goes to the system for its pages, a timed pass takes that time too. */
static void map_afresh(range_t range, uint64_t bytes_a_call)
{
    const job_t *job = heap.runner->job;
    for (uint64_t offset = range.start;
         job->maps_call_system && job->mode == JOB_TIME && offset + bytes_a_call <= range.end;
         offset += bytes_a_call)
        if (mmap(at(offset), bytes_a_call, PROT_READ | PROT_WRITE,
                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE, -1, 0) == MAP_FAILED)
            runner_give_up(heap.runner, "map pages of the heap");
}

void holes_empty(void)
{
    for (const range_t *held = heap.held.items; held < heap.held.items + heap.held.count; held++)
        map_afresh((range_t){page_up(held->start), held->end}, mem_pagesize());
    uint64_t span = page_up(mem_heapsize());
    if (heap.steps > 0) {
        mprotect(at(0), span, PROT_READ | PROT_WRITE);
        memlib_discard(0, span);
    }
    heap.held.count = heap.spare.count = heap.writable.count = 0;
    heap.brk = heap.held_bytes = heap.steps = 0;
}

/* Half of the log is kept for giving memory back, which cannot be refused. */
static bool may_take(uint64_t size)
{
    if (heap.steps < channel_change_room(heap.runner->job) / 2)
        return true;
    memlib_refuse((intptr_t)size);
    return false;
}

static void log_change(range_t range, bool holds)
{
    channel_t *channel = heap.runner->channel;
    change_t *log = channel_changes(channel, heap.runner->job);
    change_t *last = &log[max_u64(channel->change_count, 1) - 1];
    uint32_t begun = (uint32_t)runner_requests_begun(heap.runner);
    if (channel->change_count > 0 && holds && last->holds && last->begun == begun &&
        last->range.end == range.start) {
        last->range.end = range.end;
        return;
    }
    if (++heap.steps >= channel_change_room(heap.runner->job))
        runner_misuse(heap.runner, "it gave memory back in too many pieces");
    log[channel->change_count++] = (change_t){range, begun, holds};
}

/* Moves the break up, and returns where it was. */
static uint64_t advance(uint64_t size)
{
    uint64_t old = heap.brk, span = mem_heapsize();
    if (size > span - old && mem_sbrk((intptr_t)(size - (span - old))) == MEM_SBRK_FAILED)
        return NO_OFFSET;
    heap.brk += size;
    return old;
}

/* The last chance to see a write to a part of a hole that is about to be held, or protected. */
static void check_writable(range_t range)
{
    if (heap.runner->job->mode != JOB_CHECK || !ranges_overlap(&heap.writable, range))
        return;
    heap.runner->fault.address = holes_stray_write().address;
    if (heap.runner->fault.address)
        runner_fail(heap.runner, FAULT_PAST_BREAK);
}

/* Only what lies below `old_span` can have been protected. */
static void *hold(range_t range, uint64_t old_span)
{
    uint64_t first = page_down(range.start), end = page_up(range.end);
    if (range.start < old_span) {
        check_writable(range);
        mprotect(at(first), end - first, PROT_READ | PROT_WRITE);
        if (range.end == heap.brk)
            ranges_add(&heap.writable, (range_t){range.end, min_u64(end, mem_heapsize())});
        ranges_remove(&heap.writable, range);
        ranges_remove(&heap.spare, range);
    }
    ranges_add(&heap.held, range);
    heap.held_bytes += range.end - range.start;
    log_change(range, true);
    return at(range.start);
}

/* Protects the whole pages of a new hole. */
static void close_off(range_t range)
{
    uint64_t first = min_u64(page_up(range.start), range.end);
    uint64_t end = max_u64(page_down(range.end), first);
    ranges_add(&heap.writable, (range_t){range.start, first});
    ranges_add(&heap.writable, (range_t){end, range.end});
    if (first < end) {
        ranges_remove(&heap.writable, (range_t){first, end});
        mprotect(at(first), end - first, PROT_NONE);
    }
}

static void release(range_t range)
{
    ranges_remove(&heap.held, range);
    heap.held_bytes -= range.end - range.start;
    log_change(range, false);
    memlib_discard(range.start, range.end);
    /* All is a hole from the break up, so a shrink may complete a page that earlier ones began. */
    if (range.start == heap.brk && page_up(range.start) < page_up(range.end) &&
        page_up(range.end) <= mem_heapsize()) {
        check_writable((range_t){range.end, page_up(range.end)});
        range.end = page_up(range.end);
    }
    close_off(range);
}

void *holes_grow(int64_t increment)
{
    uint64_t old = heap.brk, span = mem_heapsize(), size = (uint64_t)increment;
    if (increment > 0)
        return may_take(size) && advance(size) != NO_OFFSET ? hold((range_t){old, heap.brk}, span)
                                                            : NULL;
    if (-size > old || !ranges_cover(&heap.held, (range_t){old + size, old})) {
        memlib_refuse(increment);
        return NULL;
    }
    heap.brk += size;
    if (increment < 0)
        release((range_t){heap.brk, old});
    return at(old);
}

bool holes_skip(uint64_t size, bool guarded)
{
    uint64_t span = mem_heapsize(), start = may_take(size) ? advance(size) : NO_OFFSET;
    if (start == NO_OFFSET)
        return false;
    heap.steps++;
    if (start < span) /* what shrinking gave back is a hole already */
        start = min_u64(span, heap.brk);
    if (guarded)
        close_off((range_t){start, heap.brk});
    else
        ranges_add(&heap.writable, (range_t){start, heap.brk});
    return true;
}

static char *find_pages(uint64_t size)
{
    uint64_t span = mem_heapsize();
    if (!may_take(size))
        return NULL;
    for (const range_t *spare = heap.spare.items; spare < heap.spare.items + heap.spare.count;
         spare++)
        if (spare->end - spare->start >= size)
            return hold((range_t){spare->start, spare->start + size}, span);
    if (heap.brk != page_up(heap.brk) && !holes_skip(page_up(heap.brk) - heap.brk, false))
        return NULL;
    return holes_grow((int64_t)size);
}

void *holes_map(uint64_t size)
{
    char *pages = find_pages(size);
    if (pages)
        map_afresh((range_t){(uint64_t)(pages - at(0)), (uint64_t)(pages - at(0)) + size}, size);
    return pages;
}

void holes_unmap(uint64_t address, uint64_t size)
{
    range_t range = {address - (uintptr_t)at(0), address - (uintptr_t)at(0) + size};
    if (size == 0)
        return;
    release(range);
    ranges_add(&heap.spare, range);
}

bool holes_are_held(uint64_t address, uint64_t size)
{
    uint64_t offset = address - (uintptr_t)at(0);
    return offset <= heap.brk && size <= heap.brk - offset &&
           ranges_cover(&heap.held, (range_t){offset, offset + size});
}

uint64_t holes_break(void)
{
    return heap.brk;
}

uint64_t holes_held(void)
{
    return heap.held_bytes;
}

memlib_stray_t holes_stray_write(void)
{
    uint64_t allowed = heap.runner->job->margin ? MEMLIB_MARGIN : 0;
    heap.margin_bytes = 0;
    for (const range_t *hole = heap.writable.items;
         hole < heap.writable.items + heap.writable.count; hole++) {
        uint64_t used = 0;
        for (uint64_t i = 0; i < hole->end - hole->start; i++) {
            if (*at(hole->start + i) == 0)
                continue;
            if (i >= allowed)
                return (memlib_stray_t){(uintptr_t)at(hole->start + i), mem_heapsize()};
            used = i + 1;
        }
        heap.margin_bytes += align_up(used, sizeof(uint64_t));
    }
    return (memlib_stray_t){0};
}

uint64_t holes_margin_bytes(void)
{
    return heap.margin_bytes;
}
