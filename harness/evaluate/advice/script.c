/* Builds a script's trace, makes a checked pass of it, and keeps where each request landed. */
#include "harness/evaluate/advice/script.h"

#include <inttypes.h>
#include <stdlib.h>

#define SECONDS 2.0
#define STALL_SECONDS 0.5

static size_t add(script_t *script, char letter, size_t block, uint64_t size)
{
    LIST_PUSH(script->steps, (step_t){.statement = {.letter = letter, .id = block, .size = size}});
    return script->steps.count - 1;
}

size_t script_malloc(script_t *script, uint64_t size)
{
    return add(script, 'a', script->steps.count, size);
}

size_t script_free(script_t *script, size_t block)
{
    return add(script, 'f', block, 0);
}

size_t script_realloc(script_t *script, size_t block, uint64_t size)
{
    return add(script, 'r', block, size);
}

static void take_placements(script_t *script, const replay_t *replay)
{
    const placements_t *placements = &replay->placements;
    holding_t holding = {0};
    script->done = replay->requests_done;
    for (size_t i = 0, placed = 0; i < script->done; i++) {
        step_t *step = &script->steps.items[i];
        if (step->statement.letter != 'f')
            step->offset = placements->addresses[placed++] - replay->heap_base;
        step->held = replay->job.holes ? holding_after(&holding, placements, i + 1)
                                       : placements_heap_size(placements, placed - 1);
    }
    memcpy(script->peeked, replay->channel->findings.peeked, sizeof script->peeked);
}

bool script_run(script_t *script)
{
    builder_t builder;
    text_t ignored = {0};
    builder_start(&builder, "probe");
    for (size_t i = 0; i < script->steps.count; i++) {
        builder.line = i + 1;
        builder_add(&builder, &script->steps.items[i].statement, &ignored);
    }
    trace_t trace = builder_finish(&builder);
    replay_t replay;
    replay_prepare(&replay, script->subject, &trace);
    replay.job.call_checker = replay.job.verify_all = false;
    replay.job.probe.peek_offset = script->peek.start;
    replay.job.probe.peek_size = script->peek.end - script->peek.start;
    replay.child.limits.total = SECONDS;
    replay.child.limits.stall = STALL_SECONDS;
    script->done = 0;
    if (replay_run(&replay, &ignored))
        take_placements(script, &replay);
    bool passed = script->done == script->steps.count && replay.fault.kind == FAULT_NONE;
    replay_free(&replay);
    trace_free(&trace);
    text_free(&ignored);
    return passed;
}

/* A tag holds the size of the block or of its payload, with flags in its lowest three bits. */
bool script_sees_tag(script_t *script, size_t below, size_t above, uint64_t payload, uint64_t size)
{
    range_t gap = {align_up(script_end(script, below), sizeof(uint32_t)),
                   script->steps.items[above].offset};
    if (gap.start >= gap.end || gap.end - gap.start > sizeof script->peeked)
        return false;
    script->peek = gap;
    bool ran = script_run(script), seen = false;
    script->peek = (range_t){0};
    for (size_t at = 0; ran && at + sizeof(uint32_t) <= gap.end - gap.start;
         at += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, script->peeked + at, sizeof word);
        seen = seen || ((word & ~7U) >= (payload & ~(uint64_t)7) && (word & ~7U) <= size);
    }
    return seen;
}

char *script_text(const script_t *script)
{
    text_t text = {0};
    for (size_t i = 0; i < script->steps.count; i++) {
        const statement_t *statement = &script->steps.items[i].statement;
        text_printf(&text, "%c %" PRIu64, statement->letter, statement->id);
        if (statement->letter != 'f')
            text_printf(&text, " %" PRIu64, statement->size);
        text_add(&text, "\n");
    }
    return text_take(&text);
}

script_t script_copy(const script_t *script)
{
    script_t copy = {.subject = script->subject, .done = script->done};
    for (size_t i = 0; i < script->steps.count; i++)
        LIST_PUSH(copy.steps, script->steps.items[i]);
    return copy;
}

void script_close(script_t *script)
{
    free(script->steps.items);
    *script = (script_t){.subject = script->subject};
}
