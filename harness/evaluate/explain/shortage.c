/* Does the arithmetic of a full heap: what was asked for, and how much of the heap was live. */
#include "harness/evaluate/explain/shortage.h"

#include "harness/evaluate/explain/phrases.h"

#include <inttypes.h>

bool shortage_is_cause(const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    if (fault->kind != FAULT_NULL && fault->kind != FAULT_INIT)
        return false;
    if (replay->job.segment && fault->kind == FAULT_NULL) /* it cannot know what it is refused */
        return 2 * (replay->heap_size + fault->block.size) > replay->job.heap_limit;
    return fault->refusal > 0 || replay->job.foreign_heap;
}

/* Adds what the heap held, and says so if it only ever grew. */
static void add_heap_use(failure_t *failure, const replay_t *replay)
{
    const job_t *job = &replay->job;
    uint64_t live = 0, blocks = 0, highest = 0, placed = 0, reused = 0, freed = 0;
    for (uint64_t slot = 0; slot < replay->ledger.reachability.slot_count; slot++) {
        live += replay->ledger.blocks[slot].size;
        blocks += replay->ledger.blocks[slot].size > 0;
    }
    for (uint64_t i = 0; i < replay->fault.request; i++) {
        const request_t *request = &job->requests[i];
        freed += request_releases(request) && request->slot != SLOT_NULL;
        if (!request_places(request))
            continue;
        uint64_t address = replay->placements.addresses[placed++];
        reused += address != 0 && address <= highest && request->kind != REQUEST_REALLOC;
        highest = max_u64(highest, address);
    }
    uint64_t size = job->segment || job->holes ? replay->held : replay->fault.heap_size;
    failure_add(failure, DETAIL_FACT, "live  %s in %s block%s, %.1f%% of the heap's %s",
                units_bytes(live).text, units_count(blocks).text, plural(blocks),
                size ? 100.0 * (double)live / (double)size : 0, units_bytes(size).text);
    if (freed > 0 && reused == 0 && live < size / 2 && size > job->heap_limit / 4)
        failure_add(failure, DETAIL_FACT,
                    "freed memory is never reused: %s block%s had been given back, yet "
                    "each new one lay above all before it",
                    units_count(freed).text, plural(freed));
}

static void add_refusal(failure_t *failure, const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    const char *grow = subject_grow_name(replay->subject);
    if (strstr(grow, "sbrk"))
        failure_add(failure, DETAIL_FACT, "%s(%" PRId64 ") had failed: ", grow, fault->refusal);
    else /* its argument, if it has one, may not be in bytes */
        failure_add(failure, DETAIL_FACT, "%s had failed to give %" PRId64 " bytes: ", grow,
                    fault->refusal);
    if (fault->refusal < 0) {
        text_add(failure_last_line(failure),
                 replay->job.holes ? "the heap cannot shrink by more than it holds at its end"
                                   : "the heap cannot shrink (or a size has overflowed an int)");
        return;
    }
    const request_t *request = &replay->job.requests[fault->request];
    uint64_t asked = fault_has_request(fault) && request_places(request) ? request->size : 0;
    if (!failure->heap_was_shrunk && (uint64_t)fault->refusal > replay->job.heap_limit / 2 &&
        (uint64_t)fault->refusal / 16 > asked + fault->heap_size) {
        text_printf(failure_last_line(failure),
                    "that size is absurd beside a heap of %s. Was it computed from a damaged or "
                    "unset word?",
                    units_bytes(fault->heap_size).text);
        return;
    }
    if ((uint64_t)fault->refusal + fault->heap_size > replay->job.heap_limit)
        text_printf(
            failure_last_line(failure), "the heap would pass its limit of %s (--heap-limit %s)",
            units_bytes(replay->job.heap_limit).text, units_option(replay->job.heap_limit).text);
    else
        text_add(failure_last_line(failure), "the system has no more memory to give");
    if (fault_has_request(fault))
        add_heap_use(failure, replay);
}

/* An allocator that is handed its whole heap knows the size, so any failure may come of that. */
static bool usual_heap_might_do(const replay_t *replay)
{
    const rules_t *rules = &replay->subject->rules;
    const fault_t *fault = &replay->fault;
    if (replay->job.foreign_heap || !rules_heap_is_shrunk(rules, replay->job.heap_limit))
        return false;
    return replay->job.segment ||
           (fault->refusal > 0 && (uint64_t)fault->refusal + fault->heap_size <= rules->heap_limit);
}

void shortage_add_facts(failure_t *failure, const replay_t *replay)
{
    failure->heap_was_shrunk = usual_heap_might_do(replay);
    if (replay->fault.refusal != 0)
        add_refusal(failure, replay);
    else if (replay->job.segment && shortage_is_cause(replay))
        add_heap_use(failure, replay);
    if (failure->heap_was_shrunk) {
        failure_add(failure, DETAIL_FACT, "%s", "");
        rules_describe_shrinking(&replay->subject->rules, failure_last_line(failure));
    }
}
