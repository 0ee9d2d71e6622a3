/* The checked pass: one replay that verifies everything and logs the placements. */
#include "harness/runner/runner.h"

#include "harness/runner/holes.h"
#include "harness/runner/resident.h"
#include "harness/runner/turns.h"
#include "memlib.h"
#include "memlib_control.h"

#include <stdio.h>

/* How far past the break to look after each request. The rest of the page is looked at when the
 * heap grows over it, and at the end. */
#define STRAY_BYTES 64

typedef struct {
    runner_t *runner;
    payloads_t payloads;
    uint64_t placed, growths, heap_size; /* as logged */
    uint64_t changes;                    /* those of the log that the ledger has */
    uint32_t watch_slot;                 /* the probe's, or where its block has gone */
    uint32_t tracked;                    /* the value that the probe follows */
    uint64_t live_blocks;                /* kept only for a probe by call */
    resident_t resident;
    const reachability_event_t *event; /* the next */
} pass_t;

static void verify_live(pass_t *pass, uint32_t slot)
{
    payloads_verify(&pass->payloads, slot, 0, UINT64_MAX);
}

static void verify_all(pass_t *pass)
{
    for (uint32_t slot = 0; slot < pass->runner->ledger.reachability.slot_count; slot++)
        verify_live(pass, slot);
}

static void check_break(runner_t *runner, size_t bytes)
{
    memlib_stray_t stray = memlib_stray_write(bytes);
    if (!stray.address && bytes == SIZE_MAX && runner->job->holes)
        stray = holes_stray_write();
    if (stray.address) {
        runner->fault.address = stray.address;
        runner->fault.heap_size = stray.heap_size;
        runner->knows_heap_size = true;
        runner_fail(runner, FAULT_PAST_BREAK);
    }
}

static void call_checker(runner_t *runner)
{
    runner->channel->phase = PHASE_CHECKER;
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
    runner->channel->phase = PHASE_WALKER;
    runner->allocator->walk(log_block, runner);
}

/* A block is verified when it loses its root, and again as it becomes garbage. */
static void follow_reachability(pass_t *pass, const reachability_event_t *event)
{
    const job_t *job = pass->runner->job;
    uint32_t slot = event->pointer ? job->requests[event->request].slot : event->slot;
    verify_live(pass, slot);
    payloads_move(&pass->payloads, slot, event->slot);
    ledger_apply(&pass->runner->ledger, event);
    if (job->probe.watch_address && event->block == job->probe.watch_from)
        pass->watch_slot = event->slot;
}

static void log_placement(pass_t *pass, uint64_t address)
{
    channel_t *channel = pass->runner->channel;
    if (memlib_peak() > pass->heap_size) {
        pass->heap_size = memlib_peak();
        channel_growths(channel, pass->runner->job)[pass->growths++] =
            (growth_t){pass->placed, pass->heap_size};
        channel->growth_count = pass->growths;
    }
    channel->log[pass->placed++] = address;
}

/* Notes the writer, if the word that the probe follows has changed. */
static void track(pass_t *pass, unsigned writer)
{
    const probe_t *probe = &pass->runner->job->probe;
    channel_t *channel = pass->runner->channel;
    if (!probe->track_address ||
        (writer != WRITER_INIT && channel->request >= probe->track_until) ||
        memcmp(&pass->tracked, (void *)(uintptr_t)probe->track_address, sizeof pass->tracked) == 0)
        return;
    memcpy(&pass->tracked, (void *)(uintptr_t)probe->track_address, sizeof pass->tracked);
    channel->findings.writer = writer;
    channel->findings.written_by = channel->request;
}

static void follow_changes(pass_t *pass)
{
    runner_t *runner = pass->runner;
    const change_t *changes = channel_changes(runner->channel, runner->job);
    for (; pass->changes < runner->channel->change_count; pass->changes++)
        if (!ledger_change(&runner->ledger, &changes[pass->changes], memlib_peak(), &runner->fault))
            runner_fail(runner, runner->fault.kind);
}

static void note_cost(pass_t *pass, const request_t *request, uint64_t instructions)
{
    bool places = request_places(request),
         frees = request_releases(request) && request->slot != SLOT_NULL;
    if (places == frees)
        return;
    call_costs_t *costs =
        &pass->runner->channel->findings
             .call_costs[places ? CALL_MALLOC : CALL_FREE][floor_log2(pass->live_blocks + 1)];
    costs->calls++;
    costs->instructions += instructions;
    costs->live_blocks += pass->live_blocks;
    pass->live_blocks += places || pass->live_blocks == 0 ? places : UINT64_MAX;
}

static void call(pass_t *pass, uint64_t index)
{
    runner_t *runner = pass->runner;
    channel_t *channel = runner->channel;
    const request_t *request = &runner->job->requests[index];
    span_t old = runner->ledger.blocks[request->slot];
    if (request_releases(request)) {
        verify_live(pass, request->slot);
        ledger_release(&runner->ledger, request->slot);
    }

    if (request_releases(request))
        resident_before_release(&pass->resident);
    memlib_take_refusal();
    const probe_t *probe = &runner->job->probe;
    if (probe->stepping && index == probe->watch_from)
        watch_stores(runner);
    if (probe->reading && index == probe->read_request)
        watch_reads(runner);
    runner_offer_stop(runner, index);
    uint64_t tally = probe->by_call ? runner->tally() : 0;
    uintptr_t address = (uintptr_t)runner_call(runner, request, (void *)(uintptr_t)old.address);
    watch_end();
    if (probe->by_call)
        note_cost(pass, request, runner->tally() - tally);
    track(pass, WRITER_CALL);
    if (request_places(request))
        log_placement(pass, address);
    channel->phase = PHASE_RETURN;
    if (runner->job->holes)
        follow_changes(pass);

    if (request_places(request)) {
        if (!ledger_place(&runner->ledger, index, address, mem_heapsize(), &runner->fault))
            runner_fail(runner, runner->fault.kind);
        if (runner->job->collector)
            runner->slots[request->slot] = (void *)address;
        payloads_adopt(&pass->payloads, request, &old);
        resident_after_placement(&pass->resident, address, request->size);
        track(pass, WRITER_PROGRAM);
    }
    check_break(runner, STRAY_BYTES);
}

/* Makes the usual check now, if the watched byte shows that it would fail. */
static void check_watched(pass_t *pass, uint64_t index)
{
    const probe_t *probe = &pass->runner->job->probe;
    /* On a foreign heap the address means nothing now, and in a hole it may not be readable. */
    bool is_repeatable = !pass->runner->job->foreign_heap && !pass->runner->job->holes;
    if (index < probe->watch_from ||
        (is_repeatable && *(uint8_t *)(uintptr_t)probe->watch_address == probe->watch_value))
        return;
    if (probe->watch_slot == SLOT_NULL)
        check_break(pass->runner, SIZE_MAX);
    else
        verify_live(pass, pass->watch_slot);
}

/* Fetches what later requests will need: first a block's entries, and then its payload. */
__attribute__((always_inline)) static inline void look_ahead(const pass_t *pass, uint64_t index)
{
    const ledger_t *ledger = &pass->runner->ledger;
    __builtin_prefetch(&pass->payloads.seeds[ledger_look_ahead(ledger, index, 8)]);
    uintptr_t payload = ledger->blocks[ledger_look_ahead(ledger, index, 3)].address;
    /* For NULL the processor would search the page tables each time. */
    __builtin_prefetch((void *)(payload | ((uintptr_t)pass & -(uintptr_t)(payload == 0))));
}

static void make_requests(void *context, uint64_t first, uint64_t end)
{
    pass_t *pass = context;
    runner_t *runner = pass->runner;
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    for (uint64_t i = first; i < end; i++) {
        const request_t *request = &job->requests[i];
        look_ahead(pass, i);
        channel->phase = PHASE_CALL;
        channel->request = i;
        for (; pass->event->request == i; pass->event++)
            follow_reachability(pass, pass->event);
        if (request->kind == REQUEST_WRITE || request->kind == REQUEST_POINTER)
            payloads_use(&pass->payloads, request);
        else
            call(pass, i);
        channel->phase = PHASE_RETURN;
        if (job->probe.watch_address)
            check_watched(pass, i);
        if (job->probe.tags.first)
            tags_check(runner);
        if (job->verify_all)
            verify_all(pass);
        if (job->call_checker && runner->allocator->check)
            call_checker(runner);
        if (i + 1 == job->walk_after && runner->allocator->walk)
            call_walker(runner);
    }
    resident_before_release(&pass->resident); /* a thread that ends may give memory back */
}

void checked_pass(runner_t *runner)
{
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    pass_t pass = {
        .runner = runner, .payloads = payloads_new(runner), .watch_slot = job->probe.watch_slot};
    pass.resident = resident_begin(&pass.payloads);
    pass.event = runner->ledger.reachability.events;
    runner_begin_pass(runner);
    track(&pass, WRITER_INIT);
    check_break(runner, SIZE_MAX);

    turns_take(runner, make_requests, &pass);

    channel->phase = PHASE_END;
    verify_all(&pass);
    check_break(runner, SIZE_MAX);
    if (job->holes && holes_margin_bytes() > 0)
        channel->extent = max_u64(memlib_peak(), memlib_extent()) + holes_margin_bytes();
    if (job->probe.peek_size > 0)
        memcpy(channel->findings.peeked, (char *)mem_heap_lo() + job->probe.peek_offset,
               job->probe.peek_size);
    channel->resident = resident_end(&pass.resident);
    if (job->collector)
        channel->collected = runner->allocator->collected();
}
