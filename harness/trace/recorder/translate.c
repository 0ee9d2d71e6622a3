/* Turns calls that name blocks by address into requests that name them by id. */
#include "harness/trace/recorder/translate.h"

#include "harness/base/units.h"
#include "harness/trace/threads.h"
#include "harness/trace/write.h"

#include <stdlib.h>

void translator_start(translator_t *translator, const char *name)
{
    *translator = (translator_t){.limit = TRACE_MAX_REQUESTS};
    builder_start(&translator->builder, name);
}

static void pass_turn(translator_t *translator, uint32_t thread)
{
    threads_add_turn(&translator->builder, translator->thread,
                     (uint32_t)(translator->tally.requests - translator->turn_start));
    translator->thread = thread;
    translator->turn_start = translator->tally.requests;
}

static void end_thread(translator_t *translator)
{
    pass_turn(translator, translator->thread);
    uint32_t entry = idmap_get(&translator->builder.threads, translator->thread);
    if (entry != 0)
        idmap_put(&translator->ended_threads, entry - 1, 1);
}

/* A thread that was not seen to end holds on to its share of the heap, so it gets a last turn. */
static void finish_threads(translator_t *translator)
{
    threads_t *threads = &translator->builder.trace.threads;
    pass_turn(translator, 0);
    for (uint32_t thread = 1; thread < threads->count; thread++)
        if (idmap_get(&translator->ended_threads, thread) == 0)
            LIST_PUSH(threads->turns, (turn_t){thread, 0});
    threads_settle(&translator->builder, translator->tally.requests);
    idmap_free(&translator->ended_threads);
}

trace_t translator_finish(translator_t *translator)
{
    if (translator->builder.trace.name)
        finish_threads(translator);
    idmap_free(&translator->ids);
    free(translator->spare_ids.items);
    trace_t trace = builder_finish(&translator->builder);
    *translator = (translator_t){.tally = translator->tally};
    return trace;
}

static bool emit(translator_t *translator, const statement_t *statement, text_t *error)
{
    if (translator->tally.requests == translator->limit)
        return true;
    if (!builder_add(&translator->builder, statement, error))
        return false;
    translator->tally.requests++;
    if (translator->stream) {
        trace_write_statement(statement, translator->stream);
        trace_t *trace = &translator->builder.trace;
        trace->requests.count = trace->ids.count = trace->line_runs.count = 0;
    }
    return true;
}

/* An `entry` is what the map of addresses holds: an id plus 1, or 0 for none. */
static bool release(translator_t *translator, char letter, uint32_t entry, text_t *error)
{
    if (entry == 0) {
        translator->tally.unseen++;
        return true;
    }
    LIST_PUSH(translator->spare_ids, entry - 1);
    return emit(translator, &(statement_t){.letter = letter, .id = entry - 1}, error);
}

static uint32_t new_entry(translator_t *translator)
{
    if (translator->spare_ids.count > 0)
        return translator->spare_ids.items[--translator->spare_ids.count] + 1;
    return (uint32_t)translator->builder.trace.id_count + 1;
}

/* memalign takes any alignment, and rounds it up. */
static uint64_t legal_alignment(uint64_t asked)
{
    if (asked <= 1)
        return 1;
    return (uint64_t)2 << floor_log2(min_u64(asked, TRACE_MAX_ALIGNMENT) - 1);
}

static bool place(translator_t *translator, char letter, uint32_t entry, const event_t *event,
                  text_t *error)
{
    entry = entry ? entry : new_entry(translator);
    uint32_t displaced = idmap_put(&translator->ids, event->result, entry);
    if (displaced != 0) {
        translator->tally.missed++;
        if (!release(translator, 'f', displaced, error))
            return false;
    }
    statement_t statement = {.letter = letter, .id = entry - 1, .size = event->size};
    if (letter == 'm')
        statement.alignment = legal_alignment(event->argument);
    return emit(translator, &statement, error);
}

static bool reallocate(translator_t *translator, const event_t *event, text_t *error)
{
    if (event->argument == 0) /* in a trace, r with 0 bytes places no block */
        return place(translator, event->size ? 'r' : 'a', 0, event, error);
    uint32_t entry = idmap_remove(&translator->ids, event->argument);
    if (entry != 0 && event->size > 0)
        return place(translator, 'r', entry, event, error);
    /* Asked for 0 bytes, glibc gives NULL, and musl a block. */
    if (!release(translator, 'r', entry, error))
        return false;
    return event->result == 0 || place(translator, 'a', 0, event, error);
}

bool translator_add(translator_t *translator, const event_t *event, text_t *error)
{
    if (translator->tally.requests == translator->limit) {
        translator->tally.excess += event->kind != EVENT_THREAD_END;
        return true;
    }
    if (event->thread != translator->thread)
        pass_turn(translator, event->thread);
    if (event->kind == EVENT_THREAD_END) {
        end_thread(translator);
        return true;
    }
    if (event->kind == EVENT_FREE && event->argument == 0)
        return emit(translator, &(statement_t){.letter = 'f', .id = TRACE_NO_ID}, error);
    if (event->kind == EVENT_FREE)
        return release(translator, 'f', idmap_remove(&translator->ids, event->argument), error);

    bool frees = event->kind == EVENT_REALLOC && event->argument != 0 && event->size == 0;
    if (event->result == 0 && !frees) {
        translator->tally.failed++;
        return true;
    }
    if (event->kind == EVENT_REALLOC)
        return reallocate(translator, event, error);
    static const char letters[] = {
        [EVENT_MALLOC] = 'a', [EVENT_CALLOC] = 'c', [EVENT_MEMALIGN] = 'm'};
    return place(translator, letters[event->kind], 0, event, error);
}

events_t translator_live_blocks(const translator_t *translator)
{
    const builder_t *builder = &translator->builder;
    /* Past the limit on requests, the live blocks are no longer followed. */
    size_t count = translator->tally.requests < translator->limit ? translator->ids.count : 0;
    events_t blocks = {memory_new(count + 1, sizeof(event_t)), count, count + 1};
    idmap_entry_t *live = memory_new(translator->ids.count + 1, sizeof *live);
    idmap_list(&translator->ids, live);
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = idmap_get(&builder->slots, live[i].slot - 1);
        blocks.items[i] = (event_t){
            .kind = EVENT_MALLOC, .size = builder->sizes.items[slot], .result = live[i].id};
    }
    free(live);
    return blocks;
}

static int by_address(const void *a, const void *b)
{
    return compare_u64(&((const event_t *)a)->result, &((const event_t *)b)->result);
}

bool translator_inherit(translator_t *translator, events_t *blocks, uint32_t thread, text_t *error)
{
    qsort(blocks->items, blocks->count, sizeof *blocks->items, by_address);
    for (size_t i = 0; i < blocks->count; i++) {
        blocks->items[i].thread = thread;
        translator->builder.line = translator->tally.requests + 1;
        if (!translator_add(translator, &blocks->items[i], error))
            return false;
    }
    translator->tally.inherited = translator->tally.requests;
    return true;
}

void tally_describe(const tally_t *tally, const char *indent, text_t *out)
{
    const struct {
        uint64_t count;
        const char *verb, *noun, *rest;
    } lines[] = {
        {tally->inherited, "starts with the", "block", "that it inherited"},
        {tally->failed, "left out", "call", "that failed"},
        {tally->unseen, "left out", "free", "of memory that was not seen allocated"},
        {tally->missed, "added", "free", "for addresses that were given out while still live"},
        {tally->excess, "left out", "call", "after the limit on requests"},
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        if (lines[i].count > 0)
            text_printf(out, "\n%s%s %s %s%s %s", indent, lines[i].verb,
                        units_count(lines[i].count).text, lines[i].noun, plural(lines[i].count),
                        lines[i].rest);
}
