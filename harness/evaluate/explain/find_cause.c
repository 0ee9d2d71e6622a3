/* An experiment for each kind of cause. Each adds to the failure only if it proves its case. */
#include "harness/evaluate/explain/find_cause.h"

#include "harness/base/escape.h"
#include "harness/evaluate/explain/locate.h"
#include "harness/evaluate/explain/message.h"
#include "harness/evaluate/explain/phrases.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define SEARCH_SECONDS 4.0
#define READ_REACH 4096 /* how far before the heap a read may pass */

/* Runs the failed replay again as far as its fault. False if that could not be done. Either way,
 * the caller frees `again`. */
static bool rerun(const replay_t *failed, const probe_t *probe, replay_t *again)
{
    replay_prepare(again, failed->subject, failed->trace);
    again->job = failed->job;
    again->job.probe = *probe;
    again->job.walk_after = 0;
    if (failed->job.mode == JOB_CHECK)
        again->job.request_count = failed->fault.request + 1;
    /* What hung before is not waited for so long again. */
    double before = failed->child.seconds - failed->child.stalled;
    limits_t *limits = &again->child.limits;
    bool stepping = probe->stepping || probe->stepping_init;
    limits->total = (stepping ? 3 : 1) + 4 * before;
    limits->stall = stepping ? 0 : 0.15 + before;
    text_t ignored = {0};
    bool ran = replay_run(again, &ignored);
    text_free(&ignored);
    return ran;
}

static bool still_fails(const replay_t *failed, const probe_t *probe)
{
    replay_t again;
    bool fails = !rerun(failed, probe, &again) || again.fault.kind != FAULT_NONE;
    replay_free(&again);
    return fails;
}

/* Damage that was found late: watch the byte to find the request, and then step to the store. */
static void blame_store(const replay_t *found, result_t *result)
{
    const fault_t *fault = &found->fault;
    probe_t probe = {.watch_address = fault->address};
    if (fault->kind == FAULT_PAYLOAD) {
        probe.watch_from = fault->block.request;
        probe.watch_slot = found->job.requests[fault->block.request].slot;
        probe.watch_value = fault->expected[0];
    }
    replay_t caught, stepped = {0};
    if (rerun(found, &probe, &caught) && caught.fault.kind == fault->kind) {
        result->probe = memory_new(1, sizeof probe);
        *result->probe = probe;
        probe.stepping_init = caught.fault.phase == PHASE_INIT;
        probe.stepping = !probe.stepping_init;
        probe.watch_from = caught.fault.request;
        if (found->subject->program && rerun(found, &probe, &stepped) &&
            stepped.fault.kind == fault->kind)
            memcpy(caught.fault.frames, stepped.fault.frames, sizeof caught.fault.frames);
        result_fail(result, message_of(&caught, true));
        if (fault->phase == PHASE_END)
            failure_add(&result->failure, DETAIL_FACT,
                        "the damage came to light at the end of the trace");
        else if (caught.fault.request != fault->request)
            failure_add(&result->failure, DETAIL_FACT, "the damage came to light at line %" PRIu64,
                        trace_line(found->trace, fault->request));
    }
    replay_free(&stepped);
    replay_free(&caught);
}

/* Was the lost byte stored over, in the new block, or in the old one before it was copied? */
static void blame_realloc(const replay_t *found, failure_t *failure)
{
    const fault_t *fault = &found->fault;
    const span_t *old = phrase_operand(found);
    uint64_t offset = fault->address - fault->block.address;
    probe_t probe = {.watch_address = old->address + offset,
                     .watch_from = fault->request,
                     .watch_value = fault->expected[0],
                     .stepping = true};
    bool in_place = old->address == fault->block.address, blamed = false;
    for (int in_new = in_place; in_new < 2 && !blamed; in_new++) {
        replay_t stepped;
        probe.watch_address = in_new ? fault->address : probe.watch_address;
        blamed = rerun(found, &probe, &stepped) && stepped.fault.kind == fault->kind &&
                 stepped.fault.frames[0] && stepped.fault.stored == fault->found[0];
        if (blamed) {
            failure_add(failure, DETAIL_FACT, "byte %" PRIu64 "%s", offset,
                        in_new ? " got its wrong value from a store"
                               : " of the old block was overwritten before it was copied");
            locate_frames(failure, found->subject->program, stepped.fault.frames);
        }
        replay_free(&stepped);
    }
    if (!blamed && !in_place && offset > 0)
        failure_add(failure, DETAIL_FACT, "the first %s did arrive: is the copy too short?",
                    units_bytes(offset).text);
}

/* The least value for which the replay still fails, given that it does at `high` and does not below
 * `low`. False if time ran out. */
static bool bisect(const replay_t *failed, probe_t *probe, uint64_t *value, uint64_t low,
                   uint64_t high, double deadline)
{
    while (low < high) {
        if (clock_seconds(CLOCK_MONOTONIC) > deadline)
            return false;
        *value = low + (high - low) / 2;
        if (still_fails(failed, probe))
            high = *value;
        else
            low = *value + 1;
    }
    *value = high;
    return true;
}

static uint64_t address_placed_by(const replay_t *replay, uint64_t request)
{
    uint64_t placed = 0;
    for (uint64_t i = 0; i < request; i++)
        placed += request_places(&replay->job.requests[i]);
    return replay->placements.addresses[placed];
}

/* An allocator that works when the program writes nothing is reading the program's bytes. */
static void blame_program_data(const replay_t *found, failure_t *failure)
{
    double deadline = clock_seconds(CLOCK_MONOTONIC) + SEARCH_SECONDS;
    probe_t probe = {.limit_fill = true};
    if (still_fails(found, &probe))
        return;
    probe.fill_bytes = UINT64_MAX;
    if (!bisect(found, &probe, &probe.fill_request, 0, found->fault.request, deadline))
        return;
    const request_t *request = &found->job.requests[probe.fill_request];
    /* Unless it fails with just that much written, the fault is not repeatable. */
    if (!request_places(request) || request->size == 0 || !still_fails(found, &probe) ||
        !bisect(found, &probe, &probe.fill_bytes, 1, request->size, deadline))
        return;

    span_t block = {address_placed_by(found, probe.fill_request), request->size,
                    probe.fill_request};
    const span_t *now = &found->ledger.blocks[request->slot];
    bool is_live =
        block.request == found->fault.request || (now->address && now->request == block.request);
    failure_add(failure, DETAIL_FACT,
                "cause the allocator relies on %s, which is byte %" PRIu64 " of %s's payload:",
                phrase_address(found, block.address + probe.fill_bytes - 1).text,
                probe.fill_bytes - 1, phrase_id(found, block.request).text);
    failure_add(failure, DETAIL_FACT, "      it fails only once the program has written there.");
    text_add(failure_last_line(failure),
             is_live ? " Is that block too small, or a tag misplaced?"
                     : " The block has been freed since; is a field read before it is set?");
    phrase_block(failure, found, "", &block);
}

/* The course lets a read before the heap pass, but it may well be what led here. */
static void blame_read_before_heap(const replay_t *found, failure_t *failure)
{
    replay_t fenced = *found, again;
    fenced.job.entry.read_before_heap = false;
    const fault_t *fault = &again.fault;
    if (rerun(&fenced, &(probe_t){0}, &again) && fault->kind == FAULT_SIGNAL &&
        again.heap_base - fault->address - 1 < READ_REACH &&
        fault->address != found->fault.address) {
        failure_add(failure, DETAIL_FACT, "before that, ");
        if (fault_has_request(fault))
            text_printf(failure_last_line(failure), "at line %" PRIu64 ", ",
                        trace_line(found->trace, fault->request));
        text_printf(failure_last_line(failure),
                    "it read %s before the start of the heap: is a prologue missing?",
                    units_bytes(again.heap_base - fault->address).text);
        locate_frames(failure, found->subject->program, fault->frames);
    }
    replay_free(&again);
}

static void restore_all_but(probe_t *probe, const symbols_t *globals, size_t left_out)
{
    probe->restored_count = 0;
    for (size_t i = 0; i < globals->count && probe->restored_count < PROBE_MAX_GLOBALS; i++)
        if (i != left_out)
            probe->restored[probe->restored_count++] =
                (span_t){globals->items[i].address, globals->items[i].size, 0};
}

/* A later pass failed. If it works when the globals are put back, names those that matter. */
static void blame_globals(const replay_t *found, result_t *result)
{
    const symbols_t *globals = &found->subject->program->globals;
    probe_t probe = {0};
    restore_all_but(&probe, globals, SIZE_MAX);
    if (still_fails(found, &probe))
        return;
    text_t names = {0};
    size_t stale = 0;
    for (size_t i = 0; i < min_u64(globals->count, PROBE_MAX_GLOBALS); i++) {
        restore_all_but(&probe, globals, i);
        if (still_fails(found, &probe))
            text_printf(&names, "%s %s", stale++ ? "," : "", globals->items[i].name);
    }
    const failure_t *later = &result->failure;
    failure_t failure = {FAULT_STALE_GLOBALS, later->line, later->request,
                         later->timed_pass,   {0},         {0}};
    text_printf(&failure.headline, "%s does not reset %s global%s",
                found->subject->rules.course->init, stale == 0 ? "its" : "the", plural(stale));
    escape_line(&failure.headline, text_string(&names));
    text_add(&failure.headline, ", so a later pass fails");
    failure_add(&failure, DETAIL_FACT,
                "it is called before every pass, on an empty heap; a global's initializer counts "
                "only for the first");
    failure_add(&failure, DETAIL_FACT, "then  %s", text_string(&later->headline));
    failure_add_details(&failure, later);
    result_fail(result, failure);
    text_free(&names);
}

static bool may_come_from_program_data(const fault_t *fault)
{
    return fault_has_request(fault) && fault->kind != FAULT_CALLOC_DATA &&
           fault->kind != FAULT_PAYLOAD && fault->kind != FAULT_REALLOC_DATA &&
           fault->kind < FAULT_FORBIDDEN_CALL;
}

void find_cause(const replay_t *replay, bool at_length, result_t *result)
{
    const fault_t *fault = &replay->fault;
    const child_t *child = &replay->child;
    bool is_submission = replay->subject->program != NULL;
    bool merely_slow = fault->kind == FAULT_TIMEOUT && child->stalled < child->seconds / 2;
    result_fail(result, message_of(replay, true));
    if (merely_slow)
        return;
    if (replay->job.mode == JOB_TIME) {
        if (is_submission && fault->pass > 1 && fault->kind < FAULT_FORBIDDEN_CALL)
            blame_globals(replay, result);
    } else if (fault->kind == FAULT_PAYLOAD ||
               (fault->kind == FAULT_PAST_BREAK && fault->number == 0)) {
        blame_store(replay, result);
    } else if (is_submission && fault->kind == FAULT_REALLOC_DATA) {
        blame_realloc(replay, &result->failure);
    }
    if (at_length && is_submission && replay->job.mode == JOB_CHECK &&
        may_come_from_program_data(fault))
        blame_program_data(replay, &result->failure);
    if (at_length && replay->job.mode == JOB_CHECK && replay->job.entry.read_before_heap &&
        fault->kind < FAULT_FORBIDDEN_CALL)
        blame_read_before_heap(replay, &result->failure);
}
