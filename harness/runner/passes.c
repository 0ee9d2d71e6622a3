/* Replays a trace at full speed, logging the addresses, and checks them once the clock stops. */
#include "harness/runner/passes.h"

#include "harness/runner/holes.h"
#include "harness/runner/pages.h"
#include "memlib.h"
#include "memlib_control.h"

/* Out of line, so that the loop stays small. */
__attribute__((noinline)) uint64_t *passes_serve_one(const runner_t *runner,
                                                     const request_t *request, uint64_t *log)
{
    void **slot = &runner->slots[request->slot];
    if (request->kind == REQUEST_WRITE) {
        if (request->size > 0)
            memset(*slot, 0xa5, request->size);
    } else if (request->kind == REQUEST_POINTER) {
        memcpy((char *)*slot + request->offset, &runner->slots[request->target], sizeof(void *));
    } else {
        void *payload = runner_call(runner, request, *slot);
        if (request_places(request)) {
            *slot = payload;
            *log++ = (uintptr_t)payload;
        }
        if (request->kind == REQUEST_CALLOC && payload && !runner->allocator->calloc)
            memset(payload, 0, request->size);
    }
    return log;
}

static inline void touch(volatile char *payload, uint64_t size)
{
    enum { LEAST_PAGE = 4096 };
    for (uint64_t at = 0; payload && at < size; at += LEAST_PAGE)
        payload[at] = 0;
}

static inline __attribute__((always_inline)) void serve(const runner_t *runner, uint64_t *log,
                                                        bool collector, bool touches)
{
    const allocator_t *const allocator = runner->allocator;
    void **const slots = runner->slots;
    volatile uint64_t *const cursor = &runner->channel->request;
    const request_t *request = runner->job->requests;

    for (uint64_t i = 0, count = runner->job->request_count; i < count; i++, request++) {
        *cursor = i;
        if (request->kind == REQUEST_MALLOC)
            *log++ = (uintptr_t)(slots[request->slot] = allocator->malloc(request->size));
        else if (request->kind == REQUEST_FREE && collector)
            slots[request->slot] = NULL;
        else if (request->kind == REQUEST_FREE)
            allocator->free(slots[request->slot]);
        else if (request->kind == REQUEST_REALLOC)
            *log++ = (uintptr_t)(slots[request->slot] =
                                     allocator->realloc(slots[request->slot], request->size));
        else if (request->kind == REQUEST_REALLOC_NULL)
            *log++ = (uintptr_t)(slots[request->slot] = allocator->realloc(NULL, request->size));
        else
            log = passes_serve_one(runner, request, log);
        if (touches && request_places(request))
            touch(slots[request->slot], request->size);
    }
}

/* Aligned, so that the loop costs the same in every program that it is linked into. */
__attribute__((aligned(64))) void passes_serve(const runner_t *runner, uint64_t *log)
{
    if (runner->job->collector)
        serve(runner, log, true, false);
    else
        serve(runner, log, false, false);
}

void passes_serve_and_touch(const runner_t *runner, uint64_t *log)
{
    serve(runner, log, false, true);
}

void passes_run(passes_t *passes, uint64_t count, server_t *server)
{
    runner_t *runner = passes->runner;
    channel_t *channel = runner->channel;
    ASSERT(count <=
           (runner->job->holes ? 1 : PASSES_MAX_BATCH)); /* its log has one pass's changes */
    for (uint64_t i = 0; i < count; i++) {
        channel->log_start = i * runner->job->placement_count;
        runner_begin_pass(runner);
        channel->phase = PHASE_CALL;
        server(runner, channel->log + channel->log_start);
        passes->heap_sizes[i] = memlib_peak();
        if (channel->pass == 1 && runner->job->timing.canary) {
            memlib_lift_canary();
            channel->strayed = memlib_stray_write(0).address != 0;
        }
        if (runner->job->holes)
            holes_empty();
    }
    channel->phase = PHASE_END;
}

static bool needs_audit(passes_t *passes, const placements_t *placements)
{
    const job_t *job = passes->runner->job;
    if (ledger_is_plainly_valid(job, placements, passes->digest, passes->digest_heap_size))
        return false;
    passes->digest = ledger_digest(placements->addresses, job->placement_count);
    passes->digest_heap_size = placements->heap_size;
    return true;
}

void passes_vet(passes_t *passes, uint64_t count)
{
    runner_t *runner = passes->runner;
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    for (uint64_t i = 0; i < count; i++) {
        placements_t placements = {.addresses = channel->log + i * job->placement_count,
                                   .heap_size = passes->heap_sizes[i],
                                   .changes = channel_changes(channel, job),
                                   .change_count = channel->change_count};
        channel->held = max_u64(channel->held, placements_peak_held(&placements));
        channel->heap_size = max_u64(channel->heap_size, placements.heap_size);
        if (needs_audit(passes, &placements) &&
            !ledger_audit(&runner->ledger, &placements, job->request_count, &runner->fault)) {
            runner->fault.pass = channel->pass - (count - 1 - i);
            channel->log_start = i * job->placement_count;
            runner_report(runner);
        }
        /* A foreign heap is not emptied for the next pass. */
        for (uint64_t left = 0; left < passes->leftover_count; left++)
            runner->allocator->free(
                (void *)(uintptr_t)placements.addresses[passes->leftovers[left]]);
    }
}

static void find_leftovers(passes_t *passes)
{
    const job_t *job = passes->runner->job;
    uint64_t *held = runner_table(passes->runner, job->slot_count, sizeof *held);
    for (uint64_t i = 0, placed = 0; i < job->request_count; i++) {
        const request_t *request = &job->requests[i];
        uint64_t places = request_places(request); /* which cannot be predicted */
        placed += places;
        if (places | request_releases(request))
            held[request->slot] = placed & -places;
    }
    passes->leftovers = held;
    for (uint64_t slot = 0; slot < job->slot_count; slot++)
        if (held[slot] != 0)
            held[passes->leftover_count++] = held[slot] - 1;
}

void passes_open(passes_t *passes, runner_t *runner)
{
    const job_t *job = runner->job;
    *passes = (passes_t){
        .runner = runner, .digest = job->timing.digest, .digest_heap_size = job->timing.heap_size};
    if (!memlib_unguard(job->segment ? job->heap_limit : job->timing.heap_size))
        runner_give_up(runner, "make the heap writable");
    if (job->foreign_heap)
        find_leftovers(passes);
    pages_fault_in(runner->slots, job->slot_count * sizeof *runner->slots);
    pages_fault_in(runner->channel->log, job->placement_count * sizeof *runner->channel->log);
    for (uint64_t i = 0; i < job->request_count; i += mem_pagesize() / sizeof(request_t))
        (void)*(const volatile uint8_t *)&job->requests[i].kind;
}
