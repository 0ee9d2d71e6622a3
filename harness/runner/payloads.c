/* Fills each payload with a pattern, and verifies that the allocator has left it alone.
 * To verify a payload with pointers in it, they are checked and lifted off, which leaves the bare
 * pattern, and are put back before the allocator runs again. */
#include "harness/runner/payloads.h"

#include "harness/runner/pattern.h"

#define PIECE (8 * KIB)

/* A payload and what it should hold. */
typedef struct {
    runner_t *runner;
    fault_kind_t kind; /* if it does not */
    const span_t *block;
    uint64_t seed;
} view_t;

payloads_t payloads_new(runner_t *runner)
{
    uint64_t slots = runner->ledger.reachability.slot_count;
    payloads_t payloads = {.runner = runner,
                           .seeds = runner_table(runner, slots, sizeof *payloads.seeds)};
    if (runner->job->collector && !pointer_table_open(&payloads.pointers, runner->job))
        runner_give_up(runner, "allocate the table of stored pointers");
    if (payloads.pointers.room > 0)
        payloads.lists = runner_table(runner, slots, sizeof *payloads.lists);
    return payloads;
}

static uint8_t *bytes_of(const span_t *block)
{
    return (uint8_t *)(uintptr_t)block->address;
}

/* The caller has filled in the bytes that were expected. */
static _Noreturn void fail_at(const view_t *view, uint64_t first, uint64_t count)
{
    fault_t *fault = &view->runner->fault;
    fault->block = *view->block;
    fault->address = view->block->address + first;
    fault->count = count;
    memcpy(fault->found, bytes_of(view->block) + first, min_u64(count, sizeof fault->found));
    runner_fail(view->runner, view->kind);
}

/* Verifies bytes `from` to `to` of a block whose pattern was laid out for `filled` bytes. */
static void verify_pattern(const view_t *view, uint64_t filled, uint64_t from, uint64_t to)
{
    if (view->runner->job->probe.limit_fill)
        return;
    const uint8_t *payload = bytes_of(view->block);
    uint64_t first = pattern_verify(payload, filled, view->seed, from, to);
    if (first == to)
        return;
    uint64_t last = first;
    if (pattern_is_whole(filled))
        for (last = to - 1; last > first && payload[last] == pattern_byte(view->seed, last);)
            last--;
    fault_t *fault = &view->runner->fault;
    for (size_t i = 0; i < min_u64(last - first + 1, sizeof fault->expected); i++)
        fault->expected[i] = pattern_byte(view->seed, first + i);
    fail_at(view, first, last - first + 1);
}

static void lift(word_t *word, uint8_t bytes, void *context)
{
    const view_t *view = context;
    const uint8_t *stored = (const uint8_t *)&word->value;
    uint64_t start = (uint64_t)word->index * WORD_BYTES;
    uint8_t *at = bytes_of(view->block) + start;
    for (unsigned i = 0; i < WORD_BYTES; i++) {
        if (!(bytes >> i & 1))
            continue;
        if (at[i] != stored[i]) {
            unsigned run = (unsigned)__builtin_ctz(~((unsigned)bytes >> i));
            memcpy(view->runner->fault.expected, stored + i, run);
            fail_at(view, start + i, run);
        }
        at[i] = pattern_byte(view->seed, start + i);
    }
}

static void put_back(word_t *word, uint8_t bytes, void *context)
{
    const view_t *view = context;
    uint8_t *at = bytes_of(view->block) + (uint64_t)word->index * WORD_BYTES;
    for (unsigned i = 0; i < WORD_BYTES; i++)
        if (bytes >> i & 1)
            at[i] = ((const uint8_t *)&word->value)[i];
}

static void forget(word_t *word, uint8_t bytes, void *context)
{
    (void)context;
    word->held &= (uint8_t)~bytes;
}

static void each_pointer(payloads_t *payloads, uint32_t slot, uint64_t from, uint64_t to,
                         word_visit_t *visit, view_t *view)
{
    if (payloads->lists)
        pointer_table_visit(&payloads->pointers, &payloads->lists[slot], from, to, visit, view);
}

static view_t view_of(const payloads_t *payloads, uint32_t slot, fault_kind_t kind)
{
    runner_t *runner = payloads->runner;
    return (view_t){runner, kind, &runner->ledger.blocks[slot], payloads->seeds[slot]};
}

/* `then` is what becomes of the pointers in the range. */
static void verify_and(payloads_t *payloads, uint32_t slot, uint64_t from, uint64_t to,
                       word_visit_t *then)
{
    view_t view = view_of(payloads, slot, FAULT_PAYLOAD);
    to = min_u64(to, view.block->size);
    each_pointer(payloads, slot, from, to, lift, &view);
    verify_pattern(&view, view.block->size, from, to);
    each_pointer(payloads, slot, from, to, then, &view);
}

void payloads_verify(payloads_t *payloads, uint32_t slot, uint64_t from, uint64_t to)
{
    verify_and(payloads, slot, from, to, put_back);
}

static void fill(const view_t *view, uint64_t from)
{
    const probe_t *probe = &view->runner->job->probe;
    const span_t *block = view->block;
    if (!probe->limit_fill || block->request < probe->fill_request)
        pattern_fill(bytes_of(block), block->size, view->seed, from);
    else if (block->request == probe->fill_request)
        pattern_fill(bytes_of(block), min_u64(block->size, probe->fill_bytes), view->seed, from);
}

/* Verifies the bytes that a moved block has kept and gives them a new pattern, a piece at a time,
 * while the piece is in the cache. Returns how far it got, which is short of any wrong byte. */
static uint64_t renew_in_pieces(const view_t *view, uint64_t kept, uint64_t seed)
{
    uint8_t *bytes = bytes_of(view->block);
    uint64_t done = 0;
    for (uint64_t end = PIECE; end <= kept; done = end, end += PIECE) {
        if (pattern_verify(bytes, kept, view->seed, done, end) < end)
            break;
        pattern_fill(bytes, end, seed, done);
    }
    return done;
}

void payloads_adopt(payloads_t *payloads, const request_t *request, const span_t *old)
{
    uint32_t slot = request->slot;
    view_t view = view_of(payloads, slot, FAULT_REALLOC_DATA);
    const span_t *block = view.block;
    uint64_t kept = min_u64(old->size, block->size), renewed = 0;
    /* A block that moves gets a new pattern, or the copy it leaves behind could later stand in
     * for one that was never made. */
    bool renews = block->address != old->address || !pattern_is_whole(old->size);
    uint64_t seed = renews ? pattern_seed(block->request) : view.seed;
    if (request->kind == REQUEST_REALLOC) {
        each_pointer(payloads, slot, kept, old->size, forget, &view);
        each_pointer(payloads, slot, 0, kept, lift, &view);
        if (renews && pattern_is_whole(max_u64(old->size, block->size)) &&
            !view.runner->job->probe.limit_fill)
            renewed = renew_in_pieces(&view, kept, seed);
        verify_pattern(&view, old->size, renewed, kept);
    } else if (payloads->lists) {
        payloads->lists[slot] = (word_list_t){0};
    }
    if (request->kind == REQUEST_CALLOC && view.runner->allocator->calloc)
        verify_pattern(&(view_t){view.runner, FAULT_CALLOC_DATA, block, PATTERN_ZEROS}, block->size,
                       0, block->size);

    view.seed = payloads->seeds[slot] = seed;
    fill(&view, renews ? renewed : kept);
    each_pointer(payloads, slot, 0, kept, put_back, &view);
}

static void store_pointer(payloads_t *payloads, const request_t *request)
{
    const span_t *blocks = payloads->runner->ledger.blocks;
    const uint8_t *pointer = (const uint8_t *)&blocks[request->target].address;
    word_t *word = NULL;
    for (uint64_t i = 0, offset = request->offset; i < WORD_BYTES; i++, offset++) {
        if (!word || offset % WORD_BYTES == 0)
            word = pointer_table_at(&payloads->pointers, &payloads->lists[request->slot],
                                    offset / WORD_BYTES);
        ((uint8_t *)&word->value)[offset % WORD_BYTES] = pointer[i];
        word->held |= (uint8_t)(1U << offset % WORD_BYTES);
    }
    memcpy(bytes_of(&blocks[request->slot]) + request->offset, pointer, WORD_BYTES);
}

/* The pattern stands for what the program writes. Only a collector needs the real pointers. */
void payloads_use(payloads_t *payloads, const request_t *request)
{
    if (request->kind == REQUEST_WRITE) {
        verify_and(payloads, request->slot, 0, request->size, forget);
        return;
    }
    uint64_t offset = request->offset;
    verify_and(payloads, request->slot, offset, offset + WORD_BYTES, forget);
    if (payloads->lists)
        store_pointer(payloads, request);
}

void payloads_move(payloads_t *payloads, uint32_t from, uint32_t to)
{
    payloads->seeds[to] = payloads->seeds[from];
    payloads->lists[to] = payloads->lists[from];
}
