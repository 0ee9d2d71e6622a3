/* Goes one step back from where damage showed. It logs what the failing call read, follows the
 * pointers and sizes back from the address that went wrong, and finds who last wrote the word that
 * led there. It assumes nothing of the allocator's design. */
#include "harness/evaluate/explain/find_cause.h"

#include "harness/evaluate/explain/locate.h"
#include "harness/evaluate/explain/phrases.h"

#include <stdlib.h>

#define NEAR 16 /* a block's tags and links lie within this many bytes of a pointer to it */
#define MOST_STEPS_BACK 4
#define LONGEST_LOOP 12 /* words */
#define NONE SIZE_MAX

/* What the call read: first the globals that point into the heap, and then the heap, in order. */
typedef struct {
    const replay_t *failed;
    uint64_t request;
    LIST_OF(read_t) reads;
    size_t global_count;
} call_t;

writer_t find_writer(const replay_t *failed, uint64_t address, uint64_t before)
{
    writer_t found = {WRITER_NONE, 0};
    replay_t again;
    if (find_rerun(failed, &(probe_t){.track_address = address, .track_until = before}, &again))
        found = (writer_t){again.channel->findings.writer, again.channel->findings.written_by};
    replay_free(&again);
    return found.request < max_u64(before, 1) ? found : (writer_t){WRITER_NONE, 0};
}

void find_add_store(const replay_t *failed, uint64_t address, writer_t writer, failure_t *failure)
{
    probe_t probe = {.track_address = address,
                     .watch_from = writer.request,
                     .stepping = writer.writer == WRITER_CALL,
                     .stepping_init = writer.writer == WRITER_INIT};
    replay_t again;
    if (find_rerun(failed, &probe, &again))
        locate_frames(failure, failed->subject->program, again.channel->findings.frames);
    replay_free(&again);
}

static call_t log_call(const replay_t *failed, uint64_t request)
{
    const program_t *program = failed->subject->program;
    call_t call = {.failed = failed, .request = request};
    probe_t probe = {.reading = true, .read_request = request, .code_start = UINT64_MAX};
    find_list_globals(&probe, &program->globals, SIZE_MAX);
    for (size_t i = 0; i < program->functions.count; i++) {
        const symbol_t *function = &program->functions.items[i];
        probe.code_start = min_u64(probe.code_start, function->address);
        probe.code_end = max_u64(probe.code_end, function->address + function->size);
    }
    replay_t again;
    if (find_rerun(failed, &probe, &again) &&
        (again.fault.kind != FAULT_TIMEOUT || failed->fault.kind == FAULT_TIMEOUT)) {
        const findings_t *found = &again.channel->findings;
        call.global_count = min_u64(found->global_count, FINDINGS_READS);
        for (size_t i = 0; i < call.global_count; i++)
            LIST_PUSH(call.reads, found->globals[i]);
        uint64_t count = min_u64(found->read_count, FINDINGS_READS);
        for (uint64_t i = found->read_count - count; i != found->read_count; i++)
            LIST_PUSH(call.reads, found->reads[i % FINDINGS_READS]);
    }
    replay_free(&again);
    return call;
}

/* The word's width is not known. It is taken as 8 bytes only if that makes a pointer to the heap.
 */
static uint64_t value_of(const call_t *call, const read_t *read)
{
    bool is_pointer = read->value - call->failed->heap_base <= call->failed->job.heap_limit;
    return is_pointer ? read->value : (uint32_t)read->value;
}

/* Only the low halves are compared, since the word's width is not known. */
static bool is_near(uint64_t a, uint64_t b)
{
    return (uint32_t)(a - b + NEAR) <= 2 * NEAR;
}

/* The latest read before `end` that leads to an address, as a pointer or as a size. */
static size_t find_lead(const call_t *call, size_t end, uint64_t address)
{
    for (size_t i = end; i-- > 0;) {
        const read_t *read = &call->reads.items[i];
        uint64_t size = (uint32_t)read->value & ~7U;
        bool measures =
            i >= call->global_count && (size > NEAR || i + 1 == end) &&
            (is_near(read->address + size, address) || is_near(read->address - size, address));
        if (read->address != address && (is_near(read->value, address) || measures))
            return i;
    }
    return NONE;
}

/* The first read of a payload that is not the call's own. All after it is garbage. */
static size_t find_read_of_payload(const call_t *call)
{
    const span_t *own = phrase_operand(call->failed);
    for (size_t i = call->global_count; i < call->reads.count; i++) {
        const span_t *block = ledger_find(&call->failed->ledger, call->reads.items[i].address, 1);
        if (block && block != own)
            return i;
    }
    return NONE;
}

static text_t *add_word(const call_t *call, const read_t *read, const char *lead,
                        failure_t *failure)
{
    uint64_t value = value_of(call, read);
    failure_add(failure, DETAIL_FACT, "why   %s", lead);
    phrase_word(failure_last_line(failure), call->failed, read->address);
    text_printf(failure_last_line(failure), ", which holds %s",
                value ? phrase_address(call->failed, value).text : "0");
    failure_add(failure, DETAIL_FACT, "      ");
    return failure_last_line(failure);
}

static void tell_writer(const call_t *call, size_t index, writer_t writer, failure_t *failure)
{
    const read_t *read = &call->reads.items[index];
    text_t *out = add_word(call, read, "the call went by ", failure);
    text_add(out, "that was last written by ");
    if (writer.writer == WRITER_INIT)
        text_add(out, subject_init_name(call->failed->subject));
    else
        phrase_request(out, call->failed, writer.request);
    if (index >= call->global_count)
        find_add_store(call->failed, read->address, writer, failure);
}

/* A pointer is stale if, after it was written, a live block was placed over what it points to. */
static bool tell_if_stale(const call_t *call, const read_t *read, writer_t writer,
                          failure_t *failure)
{
    const span_t *block = ledger_find(&call->failed->ledger, value_of(call, read), 1);
    if (!block || block->request >= call->request ||
        (writer.writer == WRITER_CALL && writer.request >= block->request))
        return false;
    text_t *out = add_word(call, read, "the call followed a stale pointer: ", failure);
    phrase_request(out, call->failed, block->request);
    text_add(out, " made that place a payload, and left the pointer as it was");
    return true;
}

/* Steps back over words that the allocator did not write, to the first that it did. */
static void blame_lead(const call_t *call, size_t index, bool only_stale, failure_t *failure)
{
    for (unsigned step = 0; step < MOST_STEPS_BACK && index < call->reads.count; step++) {
        const read_t *read = &call->reads.items[index];
        writer_t writer = find_writer(call->failed, read->address, call->request);
        if (writer.writer == WRITER_CALL || writer.writer == WRITER_INIT) {
            if (!tell_if_stale(call, read, writer, failure) && !only_stale)
                tell_writer(call, index, writer, failure);
            return;
        }
        index = find_lead(call, index, read->address);
    }
}

/* What closed a loop is the newest of the words that it goes round. */
static void blame_loop(const call_t *call, failure_t *failure)
{
    size_t newest = NONE, count = call->reads.count;
    writer_t latest = {WRITER_NONE, 0};
    for (size_t i = count;
         i-- > max_u64(call->global_count, count - min_u64(count, LONGEST_LOOP));) {
        bool seen = false;
        for (size_t later = i + 1; later < count; later++)
            seen = seen || call->reads.items[later].address == call->reads.items[i].address;
        writer_t writer =
            seen ? latest : find_writer(call->failed, call->reads.items[i].address, call->request);
        if (writer.writer == WRITER_CALL && (newest == NONE || writer.request > latest.request)) {
            newest = i;
            latest = writer;
        }
    }
    if (newest != NONE && find_budget_left() > 0)
        tell_writer(call, newest, latest, failure);
}

void find_bad_word(const replay_t *failed, bool only_stale, failure_t *failure)
{
    const fault_t *fault = &failed->fault;
    call_t call = log_call(failed, failure->request);
    bool misplaced = fault->kind >= FAULT_MISALIGNED && fault->kind <= FAULT_OVERLAP;
    uint64_t target = misplaced ? fault->block.address : fault->address;
    size_t first = failure->request == fault->request ? find_read_of_payload(&call) : NONE;
    if (first != NONE)
        blame_lead(&call, first, only_stale, failure);
    else if (fault->kind == FAULT_TIMEOUT)
        blame_loop(&call, failure);
    else if (misplaced || fault->kind != FAULT_SIGNAL || fault->number == SIGSEGV)
        blame_lead(&call, find_lead(&call, call.reads.count, target), only_stale, failure);
    free(call.reads.items);
}
