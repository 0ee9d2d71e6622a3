/* The checked pass: one replay that verifies everything and logs the placements. */
#include "harness/runner/runner.h"

#include "harness/runner/pattern.h"
#include "memlib.h"
#include "memlib_control.h"

#include <stdio.h>

/* How far past the break to look after each request. The rest of the page is looked at when the
 * heap grows over it, and at the end. */
#define STRAY_REACH 64

typedef struct {
    runner_t *runner;
    uint64_t *seeds; /* by slot */
    uint64_t placed;
} pass_t;

static uint8_t *payload_of(const span_t *block)
{
    return (uint8_t *)(uintptr_t)block->address;
}

/* Verifies bytes `from` to `to` of a block whose pattern was laid out for `filled` bytes. */
static void verify(runner_t *runner, fault_kind_t kind, const span_t *block, uint64_t filled,
                   uint64_t seed, uint64_t from, uint64_t to)
{
    if (runner->job->probe.limit_fill)
        return;
    const uint8_t *payload = payload_of(block);
    uint64_t first = pattern_verify(payload, filled, seed, from, to);
    if (first == to)
        return;
    uint64_t last = first;
    if (filled <= PATTERN_WHOLE_LIMIT)
        for (last = to - 1; last > first && payload[last] == pattern_byte(seed, last);)
            last--;
    fault_t *fault = &runner->fault;
    fault->block = *block;
    fault->address = block->address + first;
    fault->count = last - first + 1;
    for (size_t i = 0; i < min_u64(fault->count, sizeof fault->found); i++) {
        fault->expected[i] = pattern_byte(seed, first + i);
        fault->found[i] = payload[first + i];
    }
    runner_fail(runner, kind);
}

static void verify_live(const pass_t *pass, uint32_t slot, uint64_t from, uint64_t to)
{
    const span_t *block = &pass->runner->ledger.blocks[slot];
    verify(pass->runner, FAULT_PAYLOAD, block, block->size, pass->seeds[slot], from,
           min_u64(to, block->size));
}

static void verify_all(const pass_t *pass)
{
    for (uint32_t slot = 0; slot < pass->runner->job->slot_count; slot++)
        verify_live(pass, slot, 0, UINT64_MAX);
}

static void check_break(runner_t *runner, size_t reach)
{
    memlib_stray_t stray = memlib_stray_write(reach);
    if (stray.address) {
        runner->fault.address = stray.address;
        runner->fault.heap_size = stray.heap_size;
        runner_fail(runner, FAULT_PAST_BREAK);
    }
}

static void call_checker(runner_t *runner)
{
    runner->channel->stage = STAGE_CHECKER;
    const char *complaint = runner->allocator->check();
    if (complaint) {
        snprintf(runner->fault.note, sizeof runner->fault.note, "%s", complaint);
        runner_fail(runner, FAULT_CHECKER);
    }
}

static void log_block(const allocator_block_t *block, void *context)
{
    const runner_t *runner = context;
    uint64_t index = runner->channel->block_count++;
    if (index < channel_block_room(runner->job))
        channel_blocks(runner->channel, runner->job)[index] = *block;
}

static void call_walker(runner_t *runner)
{
    runner->channel->stage = STAGE_WALKER;
    runner->allocator->walk(log_block, runner);
}

/* Checks what a new block holds, and gives it its pattern. `old` is what realloc replaced. */
static void adopt(pass_t *pass, const request_t *request, const span_t *old)
{
    runner_t *runner = pass->runner;
    const span_t *block = &runner->ledger.blocks[request->slot];
    uint64_t *seed = &pass->seeds[request->slot];
    uint64_t kept = min_u64(old->size, block->size);
    if (request->kind == REQUEST_REALLOC)
        verify(runner, FAULT_REALLOC_DATA, block, old->size, *seed, 0, kept);
    if (request->kind == REQUEST_CALLOC && runner->allocator->calloc)
        verify(runner, FAULT_CALLOC_DATA, block, block->size, PATTERN_ZEROS, 0, block->size);

    /* A block that moves gets a new pattern, or the copy it leaves behind could later stand in
     * for one that was never made. */
    if (block->address != old->address || old->size > PATTERN_WHOLE_LIMIT) {
        *seed = pattern_seed(block->request);
        kept = 0;
    }
    const probe_t *probe = &runner->job->probe;
    if (!probe->limit_fill || block->request < probe->fill_request)
        pattern_fill(payload_of(block), block->size, *seed, kept);
    else if (block->request == probe->fill_request)
        pattern_fill(payload_of(block), min_u64(block->size, probe->fill_bytes), *seed, kept);
}

static void call(pass_t *pass, uint64_t index)
{
    runner_t *runner = pass->runner;
    channel_t *channel = runner->channel;
    const request_t *request = &runner->job->requests[index];
    span_t old = runner->ledger.blocks[request->slot];
    if (request_releases(request)) {
        verify_live(pass, request->slot, 0, UINT64_MAX);
        ledger_release(&runner->ledger, request->slot);
    }

    memlib_take_refusal();
    const probe_t *probe = &runner->job->probe;
    if (probe->stepping && index == probe->watch_from)
        trap_watch(probe->watch_address, probe->watch_value);
    runner_offer_stop(runner, index);
    uintptr_t address = (uintptr_t)runner_call(runner, request, payload_of(&old));
    trap_unwatch();
    if (request_places(request)) {
        channel->log[pass->placed] = address;
        channel_heap_sizes(channel, runner->job)[pass->placed++] = memlib_peak();
    }
    channel->stage = STAGE_RETURN;

    if (request_places(request)) {
        if (!ledger_place(&runner->ledger, index, address, mem_heapsize(), &runner->fault))
            runner_fail(runner, runner->fault.kind);
        adopt(pass, request, &old);
    }
    check_break(runner, STRAY_REACH);
}

/* Makes the usual check now, if the watched byte shows that it would fail. */
static void check_watched(const pass_t *pass, uint64_t index)
{
    const probe_t *probe = &pass->runner->job->probe;
    if (index < probe->watch_from ||
        *(uint8_t *)(uintptr_t)probe->watch_address == probe->watch_value)
        return;
    if (probe->watch_slot == SLOT_NULL)
        check_break(pass->runner, SIZE_MAX);
    else
        verify_live(pass, probe->watch_slot, 0, UINT64_MAX);
}

void checked_pass(runner_t *runner)
{
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    pass_t pass = {runner, runner_table(runner, job->slot_count, sizeof *pass.seeds), 0};
    runner_begin_pass(runner);
    check_break(runner, SIZE_MAX);

    for (uint64_t i = 0; i < job->request_count; i++) {
        const request_t *request = &job->requests[i];
        channel->stage = STAGE_CALL;
        channel->request = i;
        /* The program's own stores would only replace one pattern with another. */
        if (request->kind == REQUEST_WRITE)
            verify_live(&pass, request->slot, 0, request->size);
        else if (request->kind == REQUEST_POINTER)
            verify_live(&pass, request->slot, request->offset, request->offset + sizeof(uint64_t));
        else
            call(&pass, i);
        channel->stage = STAGE_RETURN;
        if (job->probe.watch_address)
            check_watched(&pass, i);
        if (job->verify_all)
            verify_all(&pass);
        if (job->call_checker && runner->allocator->check)
            call_checker(runner);
        if (i + 1 == job->walk_after && runner->allocator->walk)
            call_walker(runner);
    }

    channel->stage = STAGE_END;
    verify_all(&pass);
    check_break(runner, SIZE_MAX);
}
