/* Tries smaller and smaller cuts, keeping each that leaves the trace failing: whole blocks, then
 * single requests, then smaller sizes, round and round until nothing helps. If the trace is still
 * long, it tries changes at random. */
#include "harness/evaluate/stress/stress.h"

#include "harness/base/rng.h"
#include "harness/trace/builder.h"

#include <stdlib.h>
#include <string.h>

#define SMALL_ENOUGH 10
#define MAX_WANDERS 2000
#define HANG_SECONDS 0.1
#define HEADER_LINES 4

/* Each block has an id of its own, counting from 0 in the order of their first requests. */
typedef LIST_OF(statement_t) statements_t;

typedef struct {
    trial_t trial;
    statements_t best;
    outcome_t wanted;
    bool any_kind; /* of failure will do, if it is neither slowness nor lack of memory */
    double deadline;
    uint64_t improvements;
    text_t *error;
} shrinker_t;

static statements_t statements_of(const trace_t *trace)
{
    static const char letters[] = "acmrrfrwp";
    statements_t statements = {0};
    uint64_t *id_in = memory_new(trace->slot_count, sizeof *id_in), ids = 0;
    id_in[SLOT_NULL] = TRACE_NO_ID;
    for (const request_t *request = trace->requests.items;
         request < trace->requests.items + trace->requests.count; request++) {
        if (request_places(request) && request->kind != REQUEST_REALLOC)
            id_in[request->slot] = ids++;
        statement_t statement = {letters[request->kind],
                                 id_in[request->slot],
                                 request->size,
                                 request_alignment(request),
                                 0,
                                 0};
        if (request->kind == REQUEST_POINTER)
            statement = (statement_t){'p', statement.id, .offset = request->offset,
                                      .target = id_in[request->target]};
        if (request->kind == REQUEST_REALLOC_ZERO && request->slot == SLOT_NULL)
            statement.id = ids++;
        LIST_PUSH(statements, statement);
    }
    free(id_in);
    return statements;
}

/* A statement whose letter is 0 is cut. What that leaves without a meaning goes too, except that
 * the first realloc of a block whose malloc is cut takes its place. */
static trace_t trace_of(const statements_t *statements, const char *name)
{
    enum { UNSEEN, CUT, LIVE };
    builder_t builder;
    builder_start(&builder, name);
    uint8_t *states = memory_new(statements->count, 1);
    uint64_t *new_ids = memory_new(statements->count, sizeof *new_ids), ids = 0;
    for (size_t i = 0; i < statements->count; i++) {
        statement_t statement = statements->items[i];
        uint64_t id = statement.id;
        if (id != TRACE_NO_ID && states[id] != LIVE) {
            bool creates = statement.letter && strchr("acmr", statement.letter) &&
                           (states[id] == UNSEEN || statement.size > 0);
            statement.letter = !creates ? '\0' : states[id] == CUT ? 'a' : statement.letter;
            states[id] = creates ? LIVE : CUT;
            new_ids[id] = creates ? ids++ : 0;
        }
        if (statement.letter == 'p' && statement.target != TRACE_NO_ID)
            statement.target =
                states[statement.target] == LIVE ? new_ids[statement.target] : TRACE_NO_ID;
        statement.id = id == TRACE_NO_ID ? id : new_ids[id];
        builder.line = HEADER_LINES + builder.trace.requests.count + 1;
        text_t ignored = {0}; /* such as a write to a block that has shrunk */
        if (statement.letter)
            builder_add(&builder, &statement, &ignored);
        text_free(&ignored);
    }
    free(new_ids);
    free(states);
    builder.trace.dialect = DIALECT_CMU;
    return builder_finish(&builder);
}

static bool is_going(const shrinker_t *shrinker)
{
    return shrinker->error->length == 0 && clock_seconds(CLOCK_MONOTONIC) < shrinker->deadline;
}

static bool will_do(const shrinker_t *shrinker, const outcome_t *outcome)
{
    status_t status = failure_status(outcome->kind);
    bool is_bug = status != STATUS_OK && status != STATUS_TIMEOUT && status != STATUS_OUT_OF_MEMORY;
    return (shrinker->any_kind && is_bug) || outcome->kind == shrinker->wanted.kind;
}

static statements_t copy_of(const statements_t *statements)
{
    statement_t *copy = memory_new(statements->count, sizeof *copy);
    for (size_t i = 0; i < statements->count; i++)
        copy[i] = statements->items[i];
    return (statements_t){copy, statements->count, statements->count};
}

static void cut_after(statements_t *statements, uint64_t request)
{
    if (request < statements->count)
        statements->count = request + 1;
}

/* Frees the draft. If it still fails, it becomes the best, less what follows the failure. */
static bool try_draft(shrinker_t *shrinker, statements_t statements)
{
    trace_t trace = trace_of(&statements, "");
    outcome_t outcome;
    bool fails = trace.requests.count > 0 &&
                 trace.peak_payload <= rules_largest_heap(&shrinker->trial.subject.rules) &&
                 trial_run(&shrinker->trial, &trace, &outcome, shrinker->error) &&
                 will_do(shrinker, &outcome);
    if (fails) {
        free(shrinker->best.items);
        shrinker->best = statements_of(&trace);
        cut_after(&shrinker->best, outcome.request);
        shrinker->improvements++;
    }
    trace_free(&trace);
    free(statements.items);
    return fails;
}

/* Cuts runs of `length` blocks, or of requests, from the end backwards. */
static void cut_runs(shrinker_t *shrinker, size_t length, bool whole_blocks)
{
    for (size_t end = shrinker->best.count; end > 0 && is_going(shrinker);
         end -= min_u64(end, length)) {
        statements_t statements = copy_of(&shrinker->best);
        size_t start = end - min_u64(end, length), cut = 0;
        for (size_t i = 0; i < statements.count; i++) {
            uint64_t position = whole_blocks ? statements.items[i].id : i;
            if (position >= start && position < end) {
                statements.items[i].letter = '\0';
                cut++;
            }
        }
        if (cut > 0)
            try_draft(shrinker, statements);
        else
            free(statements.items);
    }
}

/* A block may matter only for the room that it takes. Then an earlier one can take that room. */
static void merge_blocks(shrinker_t *shrinker)
{
    for (size_t i = shrinker->best.count; i-- > 1;) {
        for (uint64_t tags = 0; tags <= 16 && i < shrinker->best.count && is_going(shrinker);
             tags += 8) {
            const statement_t *best = shrinker->best.items;
            size_t before = i - 1;
            while (before > 0 && best[before].letter != 'a')
                before--;
            if (best[i].letter != 'a' || best[before].letter != 'a')
                break;
            statements_t statements = copy_of(&shrinker->best);
            statements.items[before].size = align_up(best[before].size, 8) + best[i].size + tags;
            for (size_t other = i; other < statements.count; other++)
                if (best[other].id == best[i].id)
                    statements.items[other].letter = '\0';
            if (try_draft(shrinker, statements))
                break;
        }
    }
}

static void lower_sizes(shrinker_t *shrinker)
{
    for (size_t i = 0; i < shrinker->best.count; i++) {
        for (uint64_t size = 8;
             i < shrinker->best.count && size < shrinker->best.items[i].size && is_going(shrinker);
             size *= 2) {
            statements_t statements = copy_of(&shrinker->best);
            statements.items[i].size = size;
            try_draft(shrinker, statements);
        }
    }
}

/* Smaller sizes cost the most tries, and seldom make the trace shorter. */
static void shrink_fully(shrinker_t *shrinker, bool with_sizes)
{
    uint64_t before;
    do {
        before = shrinker->improvements;
        for (size_t length = shrinker->best.count; length > 1 && is_going(shrinker);) {
            length = max_u64(min_u64(length, shrinker->best.count) / 2, 1);
            cut_runs(shrinker, length, true);
            cut_runs(shrinker, length, false);
        }
        if (shrinker->improvements == before && with_sizes)
            merge_blocks(shrinker);
        if (shrinker->improvements == before && with_sizes)
            lower_sizes(shrinker);
    } while (shrinker->improvements > before && is_going(shrinker));
}

/* No single cut helps, yet the trace is long. A cut may work if a size changes with it, and a
 * change of sizes alone may open the way for a later cut. */
static void wander(shrinker_t *shrinker)
{
    rng_t rng = {1};
    for (unsigned tries = 0;
         tries < MAX_WANDERS && shrinker->best.count > SMALL_ENOUGH && is_going(shrinker);
         tries++) {
        statements_t statements = copy_of(&shrinker->best);
        for (uint64_t changes = rng_between(&rng, 1, 3); changes > 0; changes--) {
            statement_t *statement = &statements.items[rng_below(&rng, statements.count)];
            uint64_t other = statements.items[rng_below(&rng, statements.count)].size;
            uint64_t size = rng_percent(&rng, 50) ? statement->size + other : other;
            if (statement->size > 0)
                statement->size = max_u64(size + 8 * rng_below(&rng, 5), 17) - 16;
        }
        for (uint64_t cuts = rng_below(&rng, 4); cuts > 0; cuts--)
            statements.items[rng_below(&rng, statements.count)].letter = '\0';
        try_draft(shrinker, statements);
    }
}

/* A failure that takes a second pass may have nothing to do with init: it may only take more
 * requests. If it also comes of the trace twice over in one pass, that is the truer form of it. */
static bool try_twice_over(shrinker_t *shrinker)
{
    statements_t twice = copy_of(&shrinker->best);
    for (size_t i = 0; i < shrinker->best.count; i++) {
        statement_t statement = shrinker->best.items[i];
        statement.id += statement.id == TRACE_NO_ID ? 0 : shrinker->best.count;
        if (statement.letter == 'p' && statement.target != TRACE_NO_ID)
            statement.target += shrinker->best.count;
        LIST_PUSH(twice, statement);
    }
    shrinker->trial.repeat = false;
    return try_draft(shrinker, twice);
}

bool shrink(const subject_t *subject, trace_t *failing, const char *name, double seconds,
            trace_t *small, text_t *error)
{
    shrinker_t shrinker = {
        .trial = trial_new(subject), .best = statements_of(failing), .error = error};
    bool ran = trial_run(&shrinker.trial, failing, &shrinker.wanted, error);
    shrinker.trial.repeat = shrinker.wanted.kind == FAULT_NONE;
    if (ran && shrinker.trial.repeat)
        ran = trial_run(&shrinker.trial, failing, &shrinker.wanted, error);
    if (ran && shrinker.wanted.kind != FAULT_NONE) {
        cut_after(&shrinker.best, shrinker.wanted.request);
        shrinker.trial.subject.rules.request_timeout = HANG_SECONDS;
        double start = clock_seconds(CLOCK_MONOTONIC);
        shrinker.deadline = start + 0.5 * seconds;
        shrink_fully(&shrinker, false);
        /* The same failure is the best answer, but a short trace matters more. */
        shrinker.deadline = start + 0.85 * seconds;
        shrinker.any_kind = shrinker.best.count > SMALL_ENOUGH;
        if (shrinker.any_kind)
            shrink_fully(&shrinker, false);
        wander(&shrinker);
        shrinker.deadline = start + seconds;
        shrink_fully(&shrinker, true);
        if (shrinker.trial.repeat && try_twice_over(&shrinker))
            shrink_fully(&shrinker, true);
    }
    *small = trace_of(&shrinker.best, name);
    free(shrinker.best.items);
    return error->length == 0;
}
