/* An experiment for each kind of cause. Each adds to the failure only if it proves its case. */
#include "harness/evaluate/explain/find_cause.h"

#include "harness/base/escape.h"
#include "harness/evaluate/explain/locate.h"
#include "harness/evaluate/explain/message.h"
#include "harness/evaluate/explain/phrases.h"
#include "harness/subject/build/build.h"
#include "memlib_control.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LEFT_BY_BISECTION 0.5 /* of the budget, for the searches that follow */
#define READ_REACH 4096       /* how far before the heap a read may pass */

static bool still_fails(const replay_t *failed, const probe_t *probe)
{
    replay_t again;
    bool fails = !find_rerun(failed, probe, &again) || again.fault.kind != FAULT_NONE;
    replay_free(&again);
    return fails;
}

/* Damage that was found late: watch the byte to find the request, and then step to the store. */
static void blame_store(const replay_t *found, failure_t *failure, probe_t **kept)
{
    const fault_t *fault = &found->fault;
    bool canary = found->job.probe.canary;
    probe_t probe = {.watch_address = fault->address,
                     .watch_value = canary ? MEMLIB_CANARY : 0,
                     .canary = canary};
    if (fault->kind == FAULT_PAYLOAD) {
        probe.watch_from = fault->block.request;
        probe.watch_slot = found->job.requests[fault->block.request].slot;
        probe.watch_value = fault->expected[0];
    }
    replay_t caught, stepped = {0};
    if (find_rerun(found, &probe, &caught) && caught.fault.kind == fault->kind) {
        if (kept) {
            free(*kept);
            *kept = memcpy(memory_new(1, sizeof probe), &probe, sizeof probe);
        }
        probe.stepping_init = caught.fault.phase == PHASE_INIT;
        probe.stepping = !probe.stepping_init;
        probe.watch_from = caught.fault.request;
        if (found->subject->program && find_rerun(found, &probe, &stepped) &&
            stepped.fault.kind == fault->kind)
            memcpy(caught.fault.frames, stepped.fault.frames, sizeof caught.fault.frames);
        failure_free(failure);
        *failure = message_of(&caught, true);
        if (fault->phase == PHASE_END)
            failure_add(failure, DETAIL_FACT, "the damage came to light at the end of the trace");
        else if (caught.fault.request != fault->request)
            failure_add(failure, DETAIL_FACT, "the damage came to light at line %" PRIu64,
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
        blamed = find_rerun(found, &probe, &stepped) && stepped.fault.kind == fault->kind &&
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
                   uint64_t high)
{
    while (low < high) {
        if (find_budget_left() < LEFT_BY_BISECTION)
            return false;
        *value = low + (high - low) / 2;
        if (still_fails(failed, probe))
            high = *value;
        else
            low = *value + 1;
    }
    *value = high;
    return find_budget_left() > 0;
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
    probe_t probe = {.limit_fill = true};
    if (still_fails(found, &probe))
        return;
    probe.fill_bytes = UINT64_MAX;
    if (!bisect(found, &probe, &probe.fill_request, 0, found->fault.request))
        return;
    const request_t *request = &found->job.requests[probe.fill_request];
    /* Unless it fails with just that much written, the fault is not repeatable. */
    if (!request_places(request) || request->size == 0 || !still_fails(found, &probe) ||
        !bisect(found, &probe, &probe.fill_bytes, 1, request->size))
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
    if (find_rerun(&fenced, &(probe_t){0}, &again) && fault->kind == FAULT_SIGNAL &&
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

void find_list_globals(probe_t *probe, const symbols_t *globals, size_t left_out)
{
    probe->global_count = 0;
    for (size_t i = 0; i < globals->count && probe->global_count < PROBE_MAX_GLOBALS; i++)
        if (i != left_out)
            probe->globals[probe->global_count++] =
                (span_t){globals->items[i].address, globals->items[i].size, 0};
}

/* A later pass failed. If it works when the globals are put back, names those that matter. */
static void blame_globals(const replay_t *found, failure_t *later)
{
    const symbols_t *globals = &found->subject->program->globals;
    probe_t probe = {0};
    find_list_globals(&probe, globals, SIZE_MAX);
    if (still_fails(found, &probe))
        return;
    text_t names = {0};
    size_t stale = 0;
    find_open_budget(found); /* the verdict is settled, and only the names are wanted */
    for (size_t i = 0; i < min_u64(globals->count, PROBE_MAX_GLOBALS); i++) {
        find_list_globals(&probe, globals, i);
        if (still_fails(found, &probe) && find_budget_left() > 0)
            text_printf(&names, "%s %s", stale++ ? "," : "", globals->items[i].name);
    }
    failure_t failure = {.kind = FAULT_STALE_GLOBALS,
                         .line = later->line,
                         .request = later->request,
                         .timed_pass = later->timed_pass};
    text_printf(&failure.headline, "%s does not reset %s global%s",
                subject_init_name(found->subject), stale == 0 ? "its" : "the", plural(stale));
    escape_line(&failure.headline, text_string(&names));
    text_add(&failure.headline, ", so a later pass fails");
    failure_add(&failure, DETAIL_FACT,
                "it is called before every pass, on an empty heap; a global's initializer counts "
                "only for the first");
    failure_add(&failure, DETAIL_FACT, "then  %s", text_string(&later->headline));
    failure_add_details(&failure, later);
    find_close_budget(&failure);
    failure_free(later);
    *later = failure;
    text_free(&names);
}

static bool may_come_from_program_data(const fault_t *fault)
{
    return fault_has_request(fault) && fault->kind != FAULT_CALLOC_DATA &&
           fault->kind != FAULT_PAYLOAD && fault->kind != FAULT_REALLOC_DATA &&
           fault->kind < FAULT_FORBIDDEN_CALL;
}

static failure_t settle(const replay_t *replay, probe_t **kept)
{
    const fault_t *fault = &replay->fault;
    bool is_submission = replay->subject->program != NULL;
    failure_t failure = message_of(replay, true);
    if (replay->job.mode == JOB_TIME) {
        if (is_submission && fault->pass > 1 && fault->kind < FAULT_FORBIDDEN_CALL)
            blame_globals(replay, &failure);
    } else if (fault->kind == FAULT_PAYLOAD ||
               (fault->kind == FAULT_PAST_BREAK && fault->number == 0)) {
        blame_store(replay, &failure, kept);
    } else if (is_submission && fault->kind == FAULT_REALLOC_DATA) {
        blame_realloc(replay, &failure);
    }
    return failure;
}

static void search(const replay_t *replay, failure_t *failure)
{
    const fault_t *fault = &replay->fault;
    if (may_come_from_program_data(fault))
        blame_program_data(replay, failure);
    if (replay->job.entry.read_before_heap && fault->kind < FAULT_FORBIDDEN_CALL)
        blame_read_before_heap(replay, failure);
    if (failure->line == 0 || fault->kind == FAULT_CHECKER || fault->kind == FAULT_CALLOC_DATA)
        return;
    tags_verdict_t tags = find_breach(replay, failure);
    if (tags != TAGS_BREACHED && failure->kind != FAULT_OUT_OF_MEMORY && fault->refusal == 0)
        find_bad_word(replay, tags == TAGS_SOUND, failure);
}

/* An optimizer merges and moves stores, so that their lines mislead. If a build without it fails in
 * the same way, that one is asked. Its replay is left in `again`. */
static bool ask_unoptimized(const replay_t *replay, subject_t *plain, replay_t *again,
                            failure_t *failure)
{
    plain->program = build_unoptimized(replay->subject);
    if (!plain->program)
        return false;
    replay_t model = *replay;
    model.subject = plain;
    model.job.entry = plain->program->entry;
    model.child.seconds += 2 * (model.child.seconds - model.child.stalled);
    if (!find_rerun(&model, &(probe_t){0}, again) || again->fault.kind != replay->fault.kind ||
        again->fault.request != replay->fault.request)
        return false;
    failure_t other = settle(again, NULL);
    bool agrees =
        other.kind == failure->kind && other.line == failure->line && find_budget_left() > 0;
    if (agrees && other.kind == FAULT_TIMEOUT) { /* the limit to quote is not the experiment's */
        text_free(&other.headline);
        text_add(&other.headline, text_string(&failure->headline));
    }
    failure_free(agrees ? failure : &other);
    if (agrees)
        *failure = other;
    return agrees;
}

static failure_t look_into(const replay_t *replay, depth_t depth, bool with_search, probe_t **probe)
{
    const child_t *child = &replay->child;
    bool merely_slow = replay->fault.kind == FAULT_TIMEOUT && child->stalled < child->seconds / 2;
    if (depth == DEPTH_NONE || merely_slow)
        return message_of(replay, depth > DEPTH_NONE);
    failure_t failure = settle(replay, probe);
    if (depth == DEPTH_FULL && replay->subject->source && replay->job.mode == JOB_CHECK &&
        replay->fault.kind < FAULT_FORBIDDEN_CALL) {
        subject_t plain = *replay->subject;
        replay_t again = {0};
        find_open_budget(replay);
        bool agrees = ask_unoptimized(replay, &plain, &again, &failure);
        if (with_search)
            search(agrees ? &again : replay, &failure);
        find_close_budget(&failure);
        replay_free(&again);
    }
    return failure;
}

failure_t find_cause(const replay_t *replay, depth_t depth, probe_t **probe)
{
    failure_t failure = look_into(replay, depth, true, probe);
    if (depth == DEPTH_FULL && replay->subject->source &&
        failure_status(failure.kind) != STATUS_FORBIDDEN) {
        const strings_t *suspects = build_suspect_warnings(replay->subject);
        for (size_t i = 0; i < suspects->count; i++)
            failure_add(&failure, DETAIL_SOURCE, "%-6s%s", i ? "" : "note", suspects->items[i]);
    }
    return failure;
}

/* Runs a checked pass in which the margin may be written or not. If a write past the break ends it,
 * that is the failure. */
static failure_t try_for_past_break(const replay_t *replay, bool canary, bool margin, depth_t depth,
                                    probe_t **probe)
{
    replay_t again;
    replay_prepare(&again, replay->subject, replay->trace);
    again.job.margin = margin;
    again.job.probe.canary = canary;
    if (replay->job.mode == JOB_CHECK && replay->fault.kind != FAULT_NONE)
        again.job.request_count = replay->fault.request + 1;
    failure_t found = {0};
    text_t ignored = {0};
    if (replay_run(&again, &ignored) && again.fault.kind == FAULT_PAST_BREAK)
        found = look_into(&again, depth, false, probe);
    text_free(&ignored);
    replay_free(&again);
    return found;
}

/* An allocator that counts on reading zeros past the break may go wrong under the canary. Then only
 * its other stores can be found. */
failure_t find_past_break(const replay_t *replay, depth_t depth, bool *is_far, probe_t **probe)
{
    bool strict = replay->subject->rules.strict, canary = replay->subject->source != NULL;
    failure_t found = {0};
    if (!strict && replay->job.mode == JOB_TIME && replay->channel->strayed)
        found = try_for_past_break(replay, canary, true, depth, probe);
    *is_far = found.kind != FAULT_NONE;
    for (int laid = canary; laid >= 0 && found.kind == FAULT_NONE; laid--)
        found = try_for_past_break(replay, laid, false, depth, strict ? probe : NULL);
    return found;
}
