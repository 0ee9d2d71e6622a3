/* Checks that each new block is aligned, inside the heap and clear of every live block. */
#include "harness/runner/ledger.h"

#include "harness/runner/pages.h"

bool ledger_open(ledger_t *ledger, const job_t *job, uint64_t heap_base, uint64_t max_heap_size)
{
    *ledger = (ledger_t){.job = job, .heap_base = heap_base};
    ledger->granule_log2 = floor_log2(job->alignment);
    if (!reachability_open(&ledger->reachability, job))
        return false;
    if (job->holes && !ranges_open(&ledger->held, channel_change_room(job)))
        return false;
    ledger->blocks = pages_new(ledger->reachability.slot_count * sizeof(span_t));
    return ledger->blocks &&
           bittree_open(&ledger->edges, 2 * ((max_heap_size >> ledger->granule_log2) + 1));
}

void ledger_close(ledger_t *ledger)
{
    pages_free(ledger->blocks, ledger->reachability.slot_count * sizeof(span_t));
    reachability_close(&ledger->reachability);
    bittree_close(&ledger->edges);
    ranges_close(&ledger->held);
    *ledger = (ledger_t){0};
}

static uint64_t first_edge(const ledger_t *ledger, const span_t *block)
{
    return 2 * ((block->address - ledger->heap_base) >> ledger->granule_log2);
}

static uint64_t last_edge(const ledger_t *ledger, const span_t *block)
{
    return 2 * ((block->address - ledger->heap_base + block->size - 1) >> ledger->granule_log2) + 1;
}

/* A foreign heap has no bounds to map. There, an overlap shows as a damaged payload. */
static bool has_edges(const ledger_t *ledger, const span_t *block)
{
    return block->size > 0 && !ledger->job->foreign_heap;
}

/* Whether no live block shares a granule with this one. The next edge must be the start of a block,
 * and lie beyond it. */
static inline bool is_clear(const ledger_t *ledger, const span_t *block)
{
    uint64_t edge = bittree_next(&ledger->edges, first_edge(ledger, block));
    return edge == BITTREE_NONE || (edge % 2 == 0 && edge > last_edge(ledger, block));
}

static fault_kind_t judge(const ledger_t *ledger, const span_t *block, uint64_t heap_size)
{
    const job_t *job = ledger->job;
    if (block->address == 0)
        return block->size == 0 ? FAULT_NONE : FAULT_NULL;
    uint64_t offset = block->address - ledger->heap_base;
    if (!job->foreign_heap && (offset > heap_size || block->size > heap_size - offset))
        return FAULT_OUTSIDE_HEAP;
    if (job->holes && !ranges_cover(&ledger->held, (range_t){offset, offset + block->size}))
        return FAULT_OUTSIDE_HEAP;
    if (block->address & (job_alignment(job, &job->requests[block->request]) - 1))
        return FAULT_MISALIGNED;
    return !has_edges(ledger, block) || is_clear(ledger, block) ? FAULT_NONE : FAULT_OVERLAP;
}

static inline void enter(ledger_t *ledger, uint32_t slot, const span_t *block)
{
    ASSERT(!has_edges(ledger, &ledger->blocks[slot])); /* or those would stay for ever */
    if (has_edges(ledger, block)) {
        bittree_add(&ledger->edges, first_edge(ledger, block));
        bittree_add(&ledger->edges, last_edge(ledger, block));
    }
    /* Copied whole, it is loaded in wider pieces than it was just stored in, which stalls. */
    ledger->blocks[slot] = (span_t){block->address, block->size, block->request};
}

bool ledger_place(ledger_t *ledger, uint64_t request, uint64_t address, uint64_t heap_size,
                  fault_t *fault)
{
    const request_t *asked = &ledger->job->requests[request];
    span_t block = {address, address || asked->size ? job_extent(ledger->job, asked) : 0, request};
    fault_kind_t kind = judge(ledger, &block, heap_size);
    if (kind != FAULT_NONE) {
        fault->kind = kind;
        fault->block = block;
        if (kind == FAULT_OVERLAP)
            fault->other = *ledger_find(ledger, address, block.size);
        return false;
    }
    enter(ledger, asked->slot, &block);
    return true;
}

void ledger_release(ledger_t *ledger, uint32_t slot)
{
    span_t *block = &ledger->blocks[slot];
    if (has_edges(ledger, block)) {
        bittree_remove(&ledger->edges, first_edge(ledger, block));
        bittree_remove(&ledger->edges, last_edge(ledger, block));
    }
    *block = (span_t){0};
}

void ledger_apply(ledger_t *ledger, const reachability_event_t *event)
{
    if (event->pointer) {
        span_t *root = &ledger->blocks[ledger->job->requests[event->request].slot];
        ledger->blocks[event->slot] = *root;
        *root = (span_t){0};
    } else {
        ledger_release(ledger, event->slot);
    }
}

bool ledger_change(ledger_t *ledger, const change_t *change, uint64_t heap_size, fault_t *fault)
{
    range_t range = change->range;
    if (range.start >= range.end || range.end > heap_size ||
        (change->holds ? ranges_overlap(&ledger->held, range)
                       : !ranges_cover(&ledger->held, range))) {
        fault->kind = FAULT_CHANNEL;
        return false;
    }
    if (change->holds) {
        ranges_add(&ledger->held, range);
        return true;
    }
    span_t given = {ledger->heap_base + range.start, range.end - range.start, 0};
    const span_t *live =
        is_clear(ledger, &given) ? NULL : ledger_find(ledger, given.address, given.size);
    if (live) {
        fault->kind = FAULT_GAVE_BACK_LIVE;
        fault->block = *live;
        fault->other = given;
        return false;
    }
    ranges_remove(&ledger->held, range);
    return true;
}

const span_t *ledger_find(const ledger_t *ledger, uint64_t address, uint64_t size)
{
    const span_t *lowest = NULL;
    for (uint64_t slot = 0; slot < ledger->reachability.slot_count; slot++) {
        const span_t *block = &ledger->blocks[slot];
        bool meets = block->address > address ? block->address - address < size
                                              : address - block->address < block->size;
        if (block->size > 0 && meets && (!lowest || block->address < lowest->address))
            lowest = block;
    }
    return lowest;
}

/* The size of the heap after its first `count` growths. */
static uint64_t size_after(const placements_t *placements, uint64_t count)
{
    if (!placements->growths)
        return placements->heap_size;
    return count ? min_u64(placements->growths[count - 1].heap_size, placements->heap_size) : 0;
}

uint64_t placements_heap_size(const placements_t *placements, uint64_t placement)
{
    uint64_t low = 0, high = placements->growth_count;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (placements->growths[middle].placement <= placement)
            low = middle + 1;
        else
            high = middle;
    }
    return size_after(placements, low);
}

uint64_t placements_peak_held(const placements_t *placements)
{
    holding_t holding = {0};
    uint64_t peak = 0;
    while (holding.next < placements->change_count)
        peak = max_u64(peak, holding_after(&holding, placements,
                                           max_u64(placements->changes[holding.next].begun, 1)));
    return peak;
}

/* Enters the changes that were made by the time that `begun` requests had. */
static bool audit_changes(ledger_t *ledger, const placements_t *placements, uint64_t begun,
                          uint64_t *next, fault_t *fault)
{
    for (; *next < placements->change_count && placements->changes[*next].begun <= begun; ++*next)
        if (!ledger_change(ledger, &placements->changes[*next], placements->heap_size, fault))
            return false;
    return true;
}

bool ledger_audit(ledger_t *ledger, const placements_t *placements, uint64_t requests,
                  fault_t *fault)
{
    const job_t *job = ledger->job;
    const reachability_event_t *event = ledger->reachability.events;
    for (uint32_t slot = 0; slot < ledger->reachability.slot_count; slot++)
        ledger_release(ledger, slot);
    ledger->held.count = 0;

    for (uint64_t i = 0, placed = 0, grown = 0, changed = 0; i < requests; i++) {
        const request_t *request = &job->requests[i];
        ledger_look_ahead(ledger, i, 12);
        for (; event->request == i; event++)
            ledger_apply(ledger, event);
        span_t old = ledger->blocks[request->slot];
        if (request_releases(request))
            ledger_release(ledger, request->slot);
        bool places = request_places(request);
        grown += places && grown < placements->growth_count &&
                 placements->growths[grown].placement <= placed;
        uint64_t heap_size = size_after(placements, grown);
        if (audit_changes(ledger, placements, i + 1, &changed, fault) &&
            (!places || ledger_place(ledger, i, placements->addresses[placed++], heap_size, fault)))
            continue;
        if (request_releases(request))
            enter(ledger, request->slot, &old);
        fault->request = i;
        fault->phase = PHASE_RETURN;
        fault->heap_size = heap_size;
        return false;
    }
    return true;
}

static bool foreign_is_sound(const job_t *job, const uint64_t *addresses)
{
    /* No branch follows the trace, which would also teach the predictor. So this is job_alignment
     * in other terms: an address needs a low bit clear only if the size is twice that bit. */
    uint64_t wrong = 0, usual = min_u64(job->alignment, 16) - 1;
    const request_t *request = job->requests;
    for (uint64_t placed = 0; placed < job->placement_count; request++) {
        uint64_t address = addresses[placed], places = request_places(request);
        uint64_t lowest = address & -address & usual, size = request->size;
        wrong |= places & (((address == 0) & (size != 0)) | (2 * lowest - 1 < size));
        if (request->kind == REQUEST_MEMALIGN)
            wrong |= address & (job_alignment(job, request) - 1);
        placed += places;
    }
    return wrong == 0;
}

bool ledger_is_plainly_valid(const job_t *job, const placements_t *placements, uint64_t digest,
                             uint64_t heap_size)
{
    if (job->foreign_heap)
        return foreign_is_sound(job, placements->addresses);
    return !job->holes && placements->heap_size >= heap_size &&
           ledger_digest(placements->addresses, job->placement_count) == digest;
}

uint64_t ledger_digest(const uint64_t *addresses, uint64_t count)
{
    uint64_t digest = 0;
    for (uint64_t i = 0; i < count; i++)
        digest += mix64(addresses[i] + i * 0x9e3779b97f4a7c15);
    return digest;
}
