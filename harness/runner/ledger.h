/* The live blocks of a replay, and the rules of placement: not NULL, aligned, inside the heap and
 * overlapping nothing. The child keeps a ledger as it goes, and mdriver keeps another to audit
 * what the child reports. The time for a request does not depend on how many blocks are live. */
#pragma once

#include "harness/runner/bittree.h"
#include "harness/runner/reachability.h"

typedef struct {
    const job_t *job;
    uint64_t heap_base;
    reachability_t reachability; /* under a collector, a block is live while it can be reached */
    span_t *blocks;              /* by slot, for each of reachability.slot_count */
    /* Blocks start on the alignment, so two that share a granule of that size overlap. A block
     * from granule f to granule l is the members 2f and 2l + 1. */
    bittree_t edges;
    unsigned granule_log2;
    ranges_t held; /* of a heap with holes */
} ledger_t;

/* No heap size given later may pass `max_heap_size`. False, with errno, if memory is short. */
bool ledger_open(ledger_t *ledger, const job_t *job, uint64_t heap_base, uint64_t max_heap_size);
void ledger_close(ledger_t *ledger);

/* Enters the block that a request was given, in a slot that is empty. If that breaks a rule,
 * fills in the fault's kind and blocks, and is false. */
bool ledger_place(ledger_t *ledger, uint64_t request, uint64_t address, uint64_t heap_size,
                  fault_t *fault);
void ledger_release(ledger_t *ledger, uint32_t slot);
void ledger_apply(ledger_t *ledger, const reachability_event_t *event);

/* The table is read in no order that a processor could foresee, so this asks for the entry of a
 * request a little after `request`, and returns that request's slot. gcc drops a call that only
 * prefetches, unless it is inlined first. */
__attribute__((always_inline)) static inline uint32_t
ledger_look_ahead(const ledger_t *ledger, uint64_t request, uint64_t ahead)
{
    uint32_t slot =
        ledger->job->requests[min_u64(request + ahead, ledger->job->request_count - 1)].slot;
    __builtin_prefetch(&ledger->blocks[slot]);
    return slot;
}

/* Enters a change to a heap with holes. If it gives back part of a live block, or cannot have
 * happened, fills in the fault's kind and blocks, and is false. */
bool ledger_change(ledger_t *ledger, const change_t *change, uint64_t heap_size, fault_t *fault);

/* The lowest live block with a byte in the range, or NULL. Linear: meant for messages. */
const span_t *ledger_find(const ledger_t *ledger, uint64_t address, uint64_t size);

typedef struct {
    const uint64_t *addresses;
    uint64_t heap_size;
    const growth_t *growths; /* NULL if only the final size is known */
    uint64_t growth_count;
    const change_t *changes; /* none unless the heap may have holes */
    uint64_t change_count;
} placements_t;

/* The size of the heap after a placement. Logarithmic. */
uint64_t placements_heap_size(const placements_t *placements, uint64_t placement);

/* How many bytes of a heap with holes are held, followed from one request to the next. */
typedef struct {
    uint64_t next; /* of the changes */
    uint64_t bytes;
} holding_t;

/* Moves on to when so many requests are done, and returns the bytes. */
static inline uint64_t holding_after(holding_t *holding, const placements_t *placements,
                                     uint64_t requests)
{
    for (; holding->next < placements->change_count; holding->next++) {
        const change_t *change = &placements->changes[holding->next];
        if (change->begun > requests)
            break;
        uint64_t size = change->range.end - change->range.start;
        holding->bytes += change->holds ? size : -size;
    }
    return holding->bytes;
}

/* The most that was held after any request. */
uint64_t placements_peak_held(const placements_t *placements);

/* Empties the ledger, then enters the first `requests` requests. On a fault it also fills in the
 * request, the stage and the heap's size, and leaves the ledger as the request found it. */
bool ledger_audit(ledger_t *ledger, const placements_t *placements, uint64_t requests,
                  fault_t *fault);

/* Whether a whole pass needs no audit: it repeats one of this digest, which was valid in a heap of
 * this size. On a foreign heap the rules themselves are checked, about as lightly, so that a peer
 * finds the caches as a built-in would. A heap with holes is always audited. */
bool ledger_is_plainly_valid(const job_t *job, const placements_t *placements, uint64_t digest,
                             uint64_t heap_size);

/* Tells one pass's addresses from another's. */
uint64_t ledger_digest(const uint64_t *addresses, uint64_t count);
