/* The functions of courses/common/mdriver_glue.h. In a course's glue, a symbol X is pointed at
 * core_X where there is one. */
#include "harness/runner/submission/submission.h"

#include "harness/runner/holes.h"
#include "memlib.h"

#include <inttypes.h>
#include <stdio.h>

void *core_mdriver_grow(int64_t increment)
{
    if (submission_runner.job->holes)
        return holes_grow(increment);
    void *old = mem_sbrk(increment);
    return old == MEM_SBRK_FAILED ? NULL : old;
}

SHIM_RETURNS(void *core_mdriver_start(void), mem_heap_lo())
SHIM_RETURNS(void *core_mdriver_break(void),
             (char *)mem_heap_lo() +
                 (submission_runner.job->holes ? holes_break() : mem_heapsize()))
SHIM_RETURNS(uint64_t core_mdriver_held(void),
             submission_runner.job->holes ? holes_held() : mem_heapsize())
SHIM_RETURNS(uint64_t core_mdriver_limit(void), submission_runner.job->heap_limit)
SHIM_RETURNS(uint64_t core_mdriver_requests(void), runner_requests_begun(&submission_runner))
SHIM_RETURNS(bool core_mdriver_setting_is(const char *name),
             strcmp(submission_runner.job->setting, name) == 0)

/* Emptying the heap is harmless before the first block is placed. */
void submission_empty_heap(const char *symbol)
{
    channel_t *channel = submission_runner.channel;
    if (channel->phase > PHASE_INIT && mem_heapsize() > 0)
        submission_fail(FAULT_HEAP_RESET, symbol);
    if (submission_runner.job->holes)
        holes_empty();
    channel->change_count = 0;
    mem_reset_brk();
}

SHIM(void core_mdriver_empty(void))
{
    submission_empty_heap("the function that resets the heap");
}

SHIM(void core_mdriver_misuse(const char *reason))
{
    runner_misuse(&submission_runner, reason);
}

static void need_holes(void)
{
    if (!submission_runner.job->holes)
        runner_misuse(&submission_runner,
                      "the course's glue needs \"heap = holes\" in its profile");
}

static void need_pages(const char *verb, uint64_t address, uint64_t size)
{
    char reason[sizeof submission_runner.fault.note];
    need_holes();
    if (size % mem_pagesize() == 0 && address % mem_pagesize() == 0 && size <= INT64_MAX)
        return;
    if (address % mem_pagesize() != 0)
        snprintf(reason, sizeof reason, "it asked to %s from an address that starts no page", verb);
    else
        snprintf(reason, sizeof reason,
                 "it asked to %s %" PRId64 " bytes, which is no whole number of pages of %zu", verb,
                 (int64_t)size, mem_pagesize());
    runner_misuse(&submission_runner, reason);
}

SHIM_RETURNS(bool core_mdriver_gap(uint64_t size, bool guarded),
             (need_holes(), holes_skip(size, guarded)))
SHIM_RETURNS(bool core_mdriver_is_held(const void *bytes, uint64_t size),
             (need_holes(), holes_are_held((uintptr_t)bytes, size)))
SHIM_RETURNS(void *core_mdriver_map(uint64_t size),
             (need_pages("map", 0, size), size ? holes_map(size) : NULL))

SHIM(void core_mdriver_unmap(void *pages, uint64_t size))
{
    need_pages("unmap", (uintptr_t)pages, size);
    if (!holes_are_held((uintptr_t)pages, size))
        runner_misuse(&submission_runner, "it asked to unmap a page that is not mapped");
    holes_unmap((uintptr_t)pages, size);
}
