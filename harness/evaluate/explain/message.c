/* A function for each kind of fault, which says it in words. */
#include "harness/evaluate/explain/message.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/process/sandbox.h"
#include "harness/evaluate/explain/locate.h"
#include "harness/evaluate/explain/phrases.h"
#include "harness/evaluate/explain/shortage.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const request_t *request_of(const replay_t *replay)
{
    return &replay->job.requests[replay->fault.request];
}

/* Says why a collector had to keep a block that has no root. */
static void add_reach(failure_t *failure, const replay_t *replay, const span_t *block)
{
    const reachability_event_t *move =
        reachability_find(&replay->ledger.reachability, block->request, replay->fault.request);
    if (!move)
        return;
    failure_add(failure, DETAIL_FACT,
                "%s lost its root at line %" PRIu64 ", but can still be reached:",
                phrase_id(replay, block->request).text, trace_line(replay->trace, move->request));
    failure_add(failure, DETAIL_FACT,
                "      line %" PRIu64 " stored a pointer to it at byte %" PRIu32 " of %s",
                trace_line(replay->trace, move->pointer),
                replay->job.requests[move->pointer].offset, phrase_id(replay, move->pointer).text);
}

/* Each of the functions that follow continues a sentence that starts with the call. */

static void tell_init(failure_t *failure, const replay_t *replay)
{
    text_add(&failure->headline,
             shortage_is_cause(replay) ? " failed: the heap is full" : " reported failure");
}

static void tell_null(failure_t *failure, const replay_t *replay)
{
    if (shortage_is_cause(replay))
        text_add(&failure->headline, " returned NULL: out of memory");
    else
        text_printf(&failure->headline, " returned NULL, though the heap could have grown by %s",
                    units_bytes(replay->job.heap_limit - replay->heap_size).text);
}

static void tell_misaligned(failure_t *failure, const replay_t *replay)
{
    const span_t *block = &replay->fault.block;
    uint64_t alignment = job_alignment(&replay->job, request_of(replay));
    text_printf(&failure->headline,
                " returned %s, which is not aligned: it is %s past a multiple of %" PRIu64,
                phrase_address(replay, block->address).text,
                units_bytes(block->address % alignment).text, alignment);
    phrase_block(failure, replay, "new", block);
}

static void tell_outside_heap(failure_t *failure, const replay_t *replay)
{
    const span_t *block = &replay->fault.block;
    uint64_t offset = block->address - replay->heap_base, size = replay->fault.heap_size;
    uint64_t held = phrase_held_from(replay, block->address);
    if (held > 0 && held < block->size && offset + held < size) {
        text_printf(&failure->headline,
                    " returned a block that runs %s past the end of a piece "
                    "of its heap; the pieces that %s returns need not touch",
                    units_bytes(block->size - held).text, subject_grow_name(replay->subject));
    } else if (held > 0) {
        text_printf(&failure->headline, " returned a block that runs %s past the break",
                    units_bytes(offset + block->size - size).text);
    } else {
        text_printf(&failure->headline, " returned %s, which is outside the heap: ",
                    phrase_address(replay, block->address).text);
        phrase_place(&failure->headline, replay, block->address);
    }
    phrase_block(failure, replay, "new", block);
    failure_add(failure, DETAIL_FACT, "heap  heap+0x0..0x%" PRIx64 "  %s", size,
                units_bytes(size).text);
}

static void tell_overlap(failure_t *failure, const replay_t *replay)
{
    const span_t *block = &replay->fault.block, *live = &replay->fault.other;
    uint64_t shared = min_u64(block->address + block->size, live->address + live->size) -
                      max_u64(block->address, live->address);
    text_printf(&failure->headline, " returned a block that overlaps a live one by %s",
                units_bytes(shared).text);
    if (block->address == live->address)
        text_add(&failure->headline, ": they start at the same address");
    else if (shared == live->size)
        text_add(&failure->headline, ": it encloses it");
    else if (shared == block->size)
        text_add(&failure->headline, ": it lies inside it");
    phrase_block(failure, replay, "new", block);
    phrase_block(failure, replay, "live", live);
    add_reach(failure, replay, live);
}

static label_t wrong_bytes(const fault_t *fault)
{
    uint64_t first = fault->address - fault->block.address;
    if (fault->count <= 1)
        return units_label("byte %" PRIu64, first);
    return units_label("bytes %" PRIu64 " to %" PRIu64, first, first + fault->count - 1);
}

static void add_bytes(failure_t *failure, const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    size_t shown = min_u64(fault->count, sizeof fault->found);
    failure_add(failure, DETAIL_FACT, "at    %s  found",
                phrase_address(replay, fault->address).text);
    for (size_t i = 0; i < shown; i++)
        text_printf(failure_last_line(failure), " %02x", fault->found[i]);
    text_add(failure_last_line(failure), ", expected");
    for (size_t i = 0; i < shown; i++)
        text_printf(failure_last_line(failure), " %02x", fault->expected[i]);
}

static void tell_payload(failure_t *failure, const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    bool in_the_act = replay->job.probe.watch_address && fault->phase == PHASE_RETURN;
    text_printf(&failure->headline, " %s the payload of %s%s: %s of %" PRIu64,
                in_the_act ? "overwrote" : "found", phrase_id(replay, fault->block.request).text,
                in_the_act ? "" : " overwritten", wrong_bytes(fault).text, fault->block.size);
    phrase_block(failure, replay, "live", &fault->block);
    add_bytes(failure, replay);
    add_reach(failure, replay, &fault->block);
}

static void tell_realloc_data(failure_t *failure, const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    const span_t *old = &replay->ledger.blocks[request_of(replay)->slot];
    text_printf(&failure->headline,
                " did not keep the block's data: %s of the %" PRIu64 " to be kept changed",
                wrong_bytes(fault).text, min_u64(old->size, fault->block.size));
    phrase_block(failure, replay, "new", &fault->block);
    add_bytes(failure, replay);
}

static void tell_calloc_data(failure_t *failure, const replay_t *replay)
{
    text_printf(&failure->headline, " returned memory that is not zero at %s",
                wrong_bytes(&replay->fault).text);
    phrase_block(failure, replay, "new", &replay->fault.block);
    add_bytes(failure, replay);
}

static void tell_past_break(failure_t *failure, const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    text_printf(&failure->headline, " %s to %s, ",
                fault->phase == PHASE_END ? "found a write" : "wrote",
                phrase_address(replay, fault->address).text);
    phrase_place(&failure->headline, replay, fault->address);
    failure_add(failure, DETAIL_FACT, "heap  heap+0x0..0x%" PRIx64 "  %s; only %s can add to it",
                fault->heap_size, units_bytes(fault->heap_size).text,
                subject_grow_name(replay->subject));
}

static void tell_gave_back_live(failure_t *failure, const replay_t *replay)
{
    const span_t *given = &replay->fault.other;
    text_printf(&failure->headline, " gave back %s at %s, though a live payload is there",
                units_bytes(given->size).text, phrase_address(replay, given->address).text);
    phrase_block(failure, replay, "live", &replay->fault.block);
}

static void tell_heap_misuse(failure_t *failure, const replay_t *replay)
{
    text_add(&failure->headline, " misused the heap: ");
    escape_line(&failure->headline, replay->fault.note);
}

static void tell_checker(failure_t *failure, const replay_t *replay)
{
    text_add(&failure->headline, " found the heap inconsistent: ");
    escape_line(&failure->headline, replay->fault.note);
}

static label_t signal_name(int number)
{
    static const char *const names[] = {
        [SIGSEGV] = "SIGSEGV (segmentation fault)",
        [SIGBUS] = "SIGBUS (bus error)",
        [SIGILL] = "SIGILL (illegal instruction)",
        [SIGFPE] = "SIGFPE (division by zero)",
        [SIGABRT] = "SIGABRT (abort, or a failed assert)",
        [SIGTRAP] = "SIGTRAP (trap)",
        [SIGKILL] = "SIGKILL",
        [SIGTERM] = "SIGTERM",
        [SIGSYS] = "SIGSYS (a forbidden system call)",
    };
    bool known = number > 0 && (size_t)number < COUNT_OF(names) && names[number];
    return known ? units_label("%s", names[number]) : units_label("signal %d", number);
}

static void tell_signal(failure_t *failure, const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    text_printf(&failure->headline, " crashed with %s", signal_name(fault->number).text);
    if (fault->number == SIGSYS && fault->code > 0)
        text_printf(&failure->headline, ": %s", sandbox_call_name(fault->count).text);
    if (fault->number == SIGKILL)
        text_add(&failure->headline, ", as happens when the machine runs out of memory");
    if ((fault->number != SIGSEGV && fault->number != SIGBUS) || fault->code <= 0)
        return;
    if (fault->code == SI_KERNEL) { /* x86-64 gives no address for these */
        text_add(&failure->headline, " on a value that is no address at all");
        return;
    }
    text_printf(&failure->headline, " at %s: ", phrase_address(replay, fault->address).text);
    phrase_place(&failure->headline, replay, fault->address);
}

static void tell_exit(failure_t *failure, const replay_t *replay)
{
    text_printf(&failure->headline, " ended the process with exit(%d)", replay->fault.number);
}

static void tell_stack_overflow(failure_t *failure, const replay_t *replay)
{
    (void)replay;
    text_add(
        &failure->headline,
        " crashed with SIGSEGV: a stack overflow, from endless recursion or a huge local array");
}

static void tell_forbidden_call(failure_t *failure, const replay_t *replay)
{
    text_add(&failure->headline, " called the system's ");
    escape_line(&failure->headline, replay->fault.note);
    text_printf(&failure->headline, ", which is forbidden: all memory must come from %s",
                replay->job.segment ? "the segment" : subject_grow_name(replay->subject));
}

static void tell_uncounted(failure_t *failure, const replay_t *replay)
{
    (void)replay;
    text_add(&failure->headline, " called a library function whose cost cannot be counted");
}

static void tell_heap_reset(failure_t *failure, const replay_t *replay)
{
    text_add(&failure->headline, " called ");
    escape_line(&failure->headline, replay->fault.note);
    text_printf(&failure->headline, " on a heap of %s, which is forbidden: the heap may only grow",
                units_bytes(replay->fault.heap_size).text);
}

static void tell_forged_score(failure_t *failure, const replay_t *replay)
{
    (void)replay;
    failure->headline.length = 0; /* no one call is to blame */
    text_add(&failure->headline, "the allocator printed a forged score line, which is forbidden");
}

static void tell_timeout(failure_t *failure, const replay_t *replay)
{
    const child_t *child = &replay->child;
    double limit = child->overrun == OVERRUN_STALL ? child->limits.stall : child->limits.total;
    if (child->stalled > limit / 2)
        text_printf(&failure->headline, " did not return in %.3g seconds: it seems to hang", limit);
    else
        text_printf(&failure->headline,
                    " was reached after %.3g seconds, at request %s of %s: too slow", limit,
                    units_count(replay->fault.request + 1).text,
                    units_count(replay->job.request_count).text);
    if (child->stalled <= limit / 2)
        text_add(&failure->headline, "; -s SECONDS sets the limit");
}

static void tell_channel(failure_t *failure, const replay_t *replay)
{
    (void)replay;
    text_add(&failure->headline, " or a later call overwrote mdriver's own records");
}

static void tell_memory_limit(failure_t *failure, const replay_t *replay)
{
    failure->headline.length = 0; /* memory is looked at only now and then */
    text_printf(&failure->headline, "it used more than the %s of memory that %s allows",
                units_size(replay->child.limits.memory).text,
                replay->job.giant ? "a giant trace" : "grading");
    if (replay->job.giant)
        failure_add(
            failure, DETAIL_FACT,
            "its blocks are far larger than memory, so none can be cleared or copied whole");
}

static void (*const tellers[FAULT_KINDS])(failure_t *failure, const replay_t *replay) = {
    [FAULT_INIT] = tell_init,
    [FAULT_NULL] = tell_null,
    [FAULT_MISALIGNED] = tell_misaligned,
    [FAULT_OUTSIDE_HEAP] = tell_outside_heap,
    [FAULT_OVERLAP] = tell_overlap,
    [FAULT_PAYLOAD] = tell_payload,
    [FAULT_REALLOC_DATA] = tell_realloc_data,
    [FAULT_CALLOC_DATA] = tell_calloc_data,
    [FAULT_PAST_BREAK] = tell_past_break,
    [FAULT_GAVE_BACK_LIVE] = tell_gave_back_live,
    [FAULT_HEAP_MISUSE] = tell_heap_misuse,
    [FAULT_CHECKER] = tell_checker,
    [FAULT_SIGNAL] = tell_signal,
    [FAULT_STACK_OVERFLOW] = tell_stack_overflow,
    [FAULT_FORBIDDEN_CALL] = tell_forbidden_call,
    [FAULT_HEAP_RESET] = tell_heap_reset,
    [FAULT_FORGED_SCORE] = tell_forged_score,
    [FAULT_UNCOUNTED] = tell_uncounted,
    [FAULT_EXIT] = tell_exit,
    [FAULT_TIMEOUT] = tell_timeout,
    [FAULT_CHANNEL] = tell_channel,
    [FAULT_MEMORY_LIMIT] = tell_memory_limit,
};

failure_t message_of(const replay_t *replay, bool with_source)
{
    const fault_t *fault = &replay->fault;
    ASSERT(tellers[fault->kind]);
    failure_t failure = {
        .kind = fault->kind,
        .line = fault_has_request(fault) ? trace_line(replay->trace, fault->request) : 0,
        .request = fault->request,
        .timed_pass = replay->job.mode == JOB_TIME ? fault->pass : 0,
    };
    if (shortage_is_cause(replay))
        failure.kind = FAULT_OUT_OF_MEMORY;
    else if (fault->kind == FAULT_SIGNAL && fault->number == SIGSYS) /* the sandbox's doing */
        failure.kind = FAULT_SYSTEM_CALL;
    phrase_activity(&failure.headline, replay);
    tellers[fault->kind](&failure, replay);

    if (with_source && replay->subject->program)
        locate_frames(&failure, replay->subject->program, fault->frames);
    const span_t *operand = phrase_operand(replay);
    if (operand && memcmp(operand, &fault->block, sizeof *operand) != 0)
        phrase_block(&failure, replay, "given", operand);
    shortage_add_facts(&failure, replay);
    if (replay->child.output.forged && fault->kind != FAULT_FORGED_SCORE)
        failure_add(&failure, DETAIL_FACT, "it also printed a forged score line");
    if (replay->job.giant && fault->kind != FAULT_MEMORY_LIMIT)
        failure_add(&failure, DETAIL_FACT,
                    "this trace tests 64-bit sizes: is a size or an offset kept in an int, or in "
                    "32 bits of a tag?");
    if (replay->job.mode == JOB_TIME)
        failure_add(&failure, DETAIL_FACT,
                    "this was timed pass %" PRIu64 "; the checked pass had no fault", fault->pass);
    return failure;
}

failure_t message_of_needing_zeros(const replay_t *dirty)
{
    failure_t then = message_of(dirty, false), warning = {.kind = FAULT_NEEDS_ZEROS,
                                                          .line = then.line,
                                                          .request = then.request,
                                                          .timed_pass = then.timed_pass};
    text_add(&warning.headline,
             "it passes only on a zeroed heap, so it reads memory that it never wrote");
    failure_add(&warning, DETAIL_FACT,
                "most courses' drivers reuse a dirty heap, and would fail it");
    failure_add(&warning, DETAIL_FACT, "then  %s", text_string(&then.headline));
    failure_free(&then);
    return warning;
}

static text_t *add_command(failure_t *failure, const replay_t *replay, const char *lead)
{
    const subject_t *subject = replay->subject;
    const overrides_t *overrides = &subject->rules.overrides;
    failure_add(failure, DETAIL_NEXT_STEP, "%s -m ", lead);
    text_t *out = failure_last_line(failure);
    escape_shell(out, subject->name);
    const course_t *course = subject->rules.course;
    bool for_student = overrides->grading && !overrides->rubric_option; /* who has no such folder */
    if (course && (overrides->course || !subject->source) &&
        !(for_student && course->handout_folder))
        rules_write_option(out, "--course",
                           for_student && course->folder ? paths_base_name(course->folder)
                                                         : course->option);
    if (overrides->rubric_option)
        rules_write_option(out, "--rubric", overrides->rubric_option);
    else if (subject->rules.strict && !overrides->strict)
        text_add(out, " --strict");
    rules_write_options(overrides, subject->source, out);
    rules_write_option(out, "-f", replay->trace->name);
    return out;
}

void message_add_next_steps(const replay_t *replay, failure_t *failure)
{
    if (failure->line > 0 && !failure->timed_pass && !replay->job.foreign_heap)
        text_printf(add_command(failure, replay, "see the heap: mdriver show"), " --at %" PRIu64,
                    failure->line);
    if (replay->subject->program && failure->kind != FAULT_FORGED_SCORE)
        text_add(add_command(failure, replay, "debug it:     mdriver"), " --gdb");
    const subject_t *subject = replay->subject;
    if (subject->source && subject->program && failure_status(failure->kind) != STATUS_FORBIDDEN &&
        subject->rules.course->bits.count > 1 && !subject->rules.overrides.bits &&
        subject->program->entry.bits == strtoul(subject->rules.course->bits.items[0], NULL, 10))
        failure_add(failure, DETAIL_NEXT_STEP,
                    "%u bits were assumed; if your course builds otherwise, give --bits %s",
                    subject->program->entry.bits, subject->rules.course->bits.items[1]);
}
