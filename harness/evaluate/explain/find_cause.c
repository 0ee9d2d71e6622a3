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
    replay_prepare(again, failed->subject, failed->trace, failed->settings);
    again->job = failed->job;
    again->job.probe = *probe;
    again->job.walk_after = 0;
    if (failed->job.mode == JOB_CHECK)
        again->job.request_count = failed->fault.request + 1;
    /* What hung before is not waited for so long again. */
    double before = failed->child.seconds - failed->child.stalled;
    again->child.limits = (limits_t){.total = 1 + 4 * before, .stall = 0.15 + before};
    if (probe->stepping || probe->stepping_init)
        again->child.limits = (limits_t){.total = 3 + 4 * before};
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

static void add_detail(result_t *result, text_t *detail)
{
    char *message = text_format("%s%s", result->error.message, text_string(detail));
    free(result->error.message);
    result->error.message = message;
    text_free(detail);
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
        *(caught.fault.phase == PHASE_INIT ? &probe.stepping_init : &probe.stepping) = true;
        probe.watch_from = caught.fault.request;
        if (found->subject->program && rerun(found, &probe, &stepped) &&
            stepped.fault.kind == fault->kind)
            memcpy(caught.fault.frames, stepped.fault.frames, sizeof caught.fault.frames);
        explain(&caught, result);
        text_t detail = {0};
        if (fault->phase == PHASE_END)
            text_add(&detail, "\n  the damage came to light at the end of the trace");
        else if (caught.fault.request != fault->request)
            text_printf(&detail, "\n  the damage came to light at line %" PRIu64,
                        trace_line(found->trace, fault->request));
        add_detail(result, &detail);
    }
    replay_free(&stepped);
    replay_free(&caught);
}

/* Was the lost byte stored over, in the new block, or in the old one before it was copied? */
static void blame_realloc(const replay_t *found, result_t *result)
{
    const fault_t *fault = &found->fault;
    const span_t *old = phrase_operand(found);
    uint64_t offset = fault->address - fault->block.address;
    probe_t probe = {.watch_address = old->address + offset,
                     .watch_from = fault->request,
                     .watch_value = fault->expected[0],
                     .stepping = true};
    bool in_place = old->address == fault->block.address, blamed = false;
    text_t detail = {0};
    for (int in_new = in_place; in_new < 2 && !blamed; in_new++) {
        replay_t stepped;
        probe.watch_address = in_new ? fault->address : probe.watch_address;
        blamed = rerun(found, &probe, &stepped) && stepped.fault.kind == fault->kind &&
                 stepped.fault.frames[0] && stepped.fault.stored == fault->found[0];
        if (blamed) {
            text_printf(&detail, "\n  byte %" PRIu64 "%s", offset,
                        in_new ? " got its wrong value from a store"
                               : " of the old block was overwritten before it was copied");
            locate_frames(&detail, found->subject->program, stepped.fault.frames);
        }
        replay_free(&stepped);
    }
    if (!blamed && !in_place && offset > 0)
        text_printf(&detail, "\n  the first %s did arrive: is the copy too short?",
                    units_bytes(offset).text);
    add_detail(result, &detail);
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
static void blame_program_data(const replay_t *found, result_t *result)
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
    text_t detail = {0};
    text_printf(&detail,
                "\n  cause the allocator relies on %s, which is byte %" PRIu64 " of %s's payload:",
                phrase_address(found, block.address + probe.fill_bytes - 1).text,
                probe.fill_bytes - 1, phrase_id(found, block.request).text);
    text_add(&detail, "\n        it fails only once the program has written there.");
    text_add(&detail, is_live
                          ? " Is that block too small, or a tag misplaced?"
                          : " The block has been freed since; is a field read before it is set?");
    phrase_block(&detail, found, "", &block);
    add_detail(result, &detail);
}

/* The course lets a read before the heap pass, but it may well be what led here. */
static void blame_read_before_heap(const replay_t *found, result_t *result)
{
    replay_t fenced = *found, again;
    fenced.job.entry.read_before_heap = false;
    const fault_t *fault = &again.fault;
    if (rerun(&fenced, &(probe_t){0}, &again) && fault->kind == FAULT_SIGNAL &&
        again.heap_base - fault->address - 1 < READ_REACH &&
        fault->address != found->fault.address) {
        text_t detail = {0};
        text_add(&detail, "\n  before that, ");
        if (fault_has_request(fault))
            text_printf(&detail, "at line %" PRIu64 ", ", trace_line(found->trace, fault->request));
        text_printf(&detail, "it read %s before the start of the heap: is a prologue missing?",
                    units_bytes(again.heap_base - fault->address).text);
        locate_frames(&detail, found->subject->program, fault->frames);
        add_detail(result, &detail);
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
    text_t names = {0}, message = {0};
    size_t stale = 0;
    for (size_t i = 0; i < min_u64(globals->count, PROBE_MAX_GLOBALS); i++) {
        restore_all_but(&probe, globals, i);
        if (still_fails(found, &probe))
            text_printf(&names, "%s %s", stale++ ? "," : "", globals->items[i].name);
    }
    text_printf(&message, "%s does not reset %s", found->subject->init_name,
                stale == 0   ? "its globals"
                : stale == 1 ? "the global"
                             : "the globals");
    escape_line(&message, text_string(&names));
    text_printf(&message,
                ", so a later pass fails\n  it is called before every pass, on an empty heap; a "
                "global's initializer "
                "counts only for the first\n  then  %s",
                result->error.message);
    result_fail(result, STATUS_INVALID, "stale-globals", result->error.line, text_take(&message));
    text_free(&names);
}

static bool may_come_from_program_data(const fault_t *fault)
{
    return fault_has_request(fault) && fault->kind != FAULT_CALLOC_DATA &&
           fault->kind != FAULT_PAYLOAD && fault->kind != FAULT_REALLOC_DATA &&
           fault->kind < FAULT_FORBIDDEN_CALL;
}

void diagnose(const replay_t *replay, bool at_length, result_t *result)
{
    const fault_t *fault = &replay->fault;
    const child_t *child = &replay->child;
    bool is_submission = replay->subject->program != NULL;
    bool merely_slow = fault->kind == FAULT_TIMEOUT && child->stalled < child->seconds / 2;
    explain(replay, result);
    if (replay->settings->hasty)
        return;
    if (merely_slow) {
        at_length = false;
    } else if (replay->job.mode == JOB_TIME) {
        if (is_submission && fault->pass > 1 && fault->kind < FAULT_FORBIDDEN_CALL)
            blame_globals(replay, result);
    } else if (fault->kind == FAULT_PAYLOAD ||
               (fault->kind == FAULT_PAST_BREAK && fault->number == 0)) {
        blame_store(replay, result);
    } else if (is_submission && fault->kind == FAULT_REALLOC_DATA) {
        blame_realloc(replay, result);
    }
    if (at_length && is_submission && replay->job.mode == JOB_CHECK &&
        may_come_from_program_data(fault))
        blame_program_data(replay, result);
    if (at_length && replay->job.mode == JOB_CHECK && replay->job.entry.read_before_heap &&
        fault->kind < FAULT_FORBIDDEN_CALL)
        blame_read_before_heap(replay, result);
    explain_next_step(replay, result);
}
