/* Names addresses by their place in the heap, and blocks by the trace's ids and lines. */
#include "harness/evaluate/explain/phrases.h"

#include "harness/base/escape.h"
#include "harness/evaluate/explain/locate.h"

#include <inttypes.h>
#include <stdlib.h>

#define NEAR MIB
#define NULL_PAGE ((uint64_t)65536)

static bool is_near_heap(const replay_t *replay, uint64_t address)
{
    return !replay->job.foreign_heap && replay->heap_base != 0 &&
           address - replay->heap_base + NEAR < replay->job.heap_limit + 2 * NEAR;
}

label_t phrase_address(const replay_t *replay, uint64_t address)
{
    if (address == 0)
        return units_label("NULL");
    if (!is_near_heap(replay, address))
        return units_label("0x%" PRIx64, address);
    if (address < replay->heap_base)
        return units_label("heap-0x%" PRIx64, replay->heap_base - address);
    return units_label("heap+0x%" PRIx64, address - replay->heap_base);
}

label_t phrase_id(const replay_t *replay, uint64_t request)
{
    return units_label("id %" PRIu64, trace_id(replay->trace, request));
}

const span_t *phrase_operand(const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    const request_t *request = &replay->job.requests[fault->request];
    bool has_one = fault_has_request(fault) && fault->phase != PHASE_END &&
                   request_releases(request) && request->slot != SLOT_NULL;
    return has_one ? &replay->ledger.blocks[request->slot] : NULL;
}

static void phrase_call(text_t *out, const replay_t *replay)
{
    const job_t *job = &replay->job;
    const request_t *request = &job->requests[replay->fault.request];
    label_t old = phrase_address(replay, replay->ledger.blocks[request->slot].address);
    if (request->kind == REQUEST_CALLOC && subject_has_calloc(replay->subject))
        text_printf(out, "calloc(1, %" PRIu64 ")", request->size);
    else if (request->kind == REQUEST_MEMALIGN && job->native_memalign)
        text_printf(out, "memalign(%" PRIu64 ", %" PRIu64 ")", request_alignment(request),
                    request->size);
    else if (request->kind <= REQUEST_MEMALIGN)
        text_printf(out, "malloc(%" PRIu64 ")", job_extent(job, request));
    else if (job->collector && request_releases(request) && !request_places(request))
        text_printf(out, "dropping the root of %s", old.text);
    else if (request->kind == REQUEST_FREE)
        text_printf(out, "free(%s)", old.text);
    else if (request->kind <= REQUEST_REALLOC_ZERO && !subject_has_realloc(replay->subject))
        text_printf(out, "the malloc(%" PRIu64 ") and free(%s) that stand for a realloc",
                    request->size, old.text);
    else if (request->kind <= REQUEST_REALLOC_ZERO)
        text_printf(out, "realloc(%s, %" PRIu64 ")", old.text, request->size);
    else
        text_printf(out, "the program's write to %s", old.text);
}

void phrase_activity(text_t *out, const replay_t *replay)
{
    switch (replay->fault.phase) {
    case PHASE_SETUP:
        text_add(out, "the allocator's start-up");
        break;
    case PHASE_INIT:
        text_add(out, subject_init_name(replay->subject));
        break;
    case PHASE_END:
        text_add(out, "the end of the trace");
        break;
    case PHASE_CHECKER:
    case PHASE_WALKER:
        text_printf(out, "the heap %s, after ",
                    replay->fault.phase == PHASE_WALKER ? "walker" : "checker");
        phrase_call(out, replay);
        text_add(out, ",");
        break;
    default:
        phrase_call(out, replay);
    }
}

void phrase_request(text_t *out, const replay_t *replay, uint64_t request)
{
    text_printf(out, "%s of %s at line %" PRIu64,
                subject_function_for(replay->subject, replay->job.requests[request].kind),
                phrase_id(replay, request).text, trace_line(replay->trace, request));
}

void phrase_word(text_t *out, const replay_t *replay, uint64_t address)
{
    if (is_near_heap(replay, address)) {
        text_printf(out, "the word at %s", phrase_address(replay, address).text);
    } else {
        text_add(out, "the global ");
        escape_line(out, locate_global(replay->subject->program, address).text);
    }
}

uint64_t phrase_held_from(const replay_t *replay, uint64_t address)
{
    uint64_t offset = address - replay->heap_base, bytes = 0;
    ranges_t held = replay_held_after(replay, replay->fault.request + 1);
    size_t at = ranges_find(&held, offset);
    if (offset < replay->fault.heap_size && at < held.count && held.items[at].start <= offset)
        bytes = min_u64(held.items[at].end, replay->fault.heap_size) - offset;
    free(held.items);
    return bytes;
}

static void phrase_hole_byte(text_t *out, const replay_t *replay, uint64_t address)
{
    uint64_t offset = address - replay->heap_base;
    const placements_t *placements = &replay->placements;
    for (uint64_t i = placements->change_count; i-- > 0;) {
        const change_t *change = &placements->changes[i];
        if (change->holds || change->begun > replay->fault.request + 1 ||
            offset < change->range.start || offset >= change->range.end)
            continue;
        text_add(out, "in memory that it gave back");
        if (change->begun > 0)
            text_printf(out, " at line %" PRIu64, trace_line(replay->trace, change->begun - 1));
        return;
    }
    text_printf(out, "in a gap, which %s never gave it", subject_grow_name(replay->subject));
}

static void phrase_heap_byte(text_t *out, const replay_t *replay, uint64_t address)
{
    const span_t *block = ledger_find(&replay->ledger, address, 1);
    if (block)
        text_printf(out, "inside %s, at byte %s of %s", phrase_id(replay, block->request).text,
                    units_count(address - block->address).text, units_count(block->size).text);
    else if (replay->job.holes && phrase_held_from(replay, address) == 0)
        phrase_hole_byte(out, replay, address);
    else
        text_add(out, "in the heap, outside every live payload");
}

void phrase_place(text_t *out, const replay_t *replay, uint64_t address)
{
    uint64_t base = replay->heap_base, end = base + replay->fault.heap_size;
    uint64_t restored = (base & ~(uint64_t)UINT32_MAX) | (address & UINT32_MAX);
    bool has_32_bits = address >> 32 == 0 || address >> 31 == UINT64_MAX >> 31;
    const program_t *program = replay->subject->program;
    uint64_t below_null =
        program && program->entry.bits == 32 && address >> 32 == 0 ? (uint32_t)-address : -address;
    if (address == 0)
        text_add(out, "a NULL pointer");
    else if (below_null == 1)
        text_printf(out, "the pointer -1, which is what %s returns when it fails",
                    subject_grow_name(replay->subject));
    else if (address >= base && address < end)
        phrase_heap_byte(out, replay, address);
    else if (is_near_heap(replay, address) && address == end)
        text_add(out, replay->job.segment ? "the first byte past the segment"
                                          : "the first byte past the break");
    else if (is_near_heap(replay, address) && address > end)
        text_printf(out, "%s past the break", units_bytes(address - end).text);
    else if (is_near_heap(replay, address))
        text_printf(out, "%s before the start of the heap", units_bytes(base - address).text);
    else if (address < NULL_PAGE || below_null < NULL_PAGE)
        text_printf(out, "%s %s NULL", units_bytes(min_u64(address, below_null)).text,
                    address < NULL_PAGE ? "past" : "before");
    else
        text_add(out, "far from the heap");
    /* Small offsets from NULL are much more often just that. */
    if (has_32_bits && base >> 32 != 0 && restored >= base + 8 && restored < end)
        text_printf(out, "%s like a truncated pointer: %s cut to 32 bits",
                    address < NULL_PAGE ? ", or perhaps something" : "; it looks",
                    phrase_address(replay, restored).text);
}

void phrase_block(failure_t *failure, const replay_t *replay, const char *role, const span_t *block)
{
    uint64_t end = block->address + block->size;
    bool relative = is_near_heap(replay, block->address) && end >= replay->heap_base;
    failure_add(failure, DETAIL_FACT, "%-5s %s  %s..0x%" PRIx64 "  %s", role,
                phrase_id(replay, block->request).text, phrase_address(replay, block->address).text,
                relative ? end - replay->heap_base : end, units_bytes(block->size).text);
    if (block->request != replay->fault.request || replay->fault.phase == PHASE_END)
        text_printf(failure_last_line(failure), "  %sallocated at line %" PRIu64,
                    replay->job.requests[block->request].kind == REQUEST_REALLOC ? "re" : "",
                    trace_line(replay->trace, block->request));
}
