#include "harness/base/rng.h"
#include "harness/evaluate/evaluate.h"
#include "harness/subject/load.h"
#include "harness/trace/builder.h"
#include "tests/unit/test.h"

#include <stdlib.h>
#include <string.h>

enum { IDS = 8, STEPS = 400, WORDS = 6 };

/* The heap as a program sees it. Blocks go by the request that placed them, plus one. */
typedef struct {
    size_t roots[IDS];
    size_t edges[STEPS + 1][WORDS];
    uint64_t sizes[STEPS + 1];
    bool stale[STEPS + 1];
} model_t;

static void wipe(size_t *edges, uint64_t from, uint64_t to)
{
    for (uint64_t byte = from; byte < to; byte++)
        edges[byte / 8] = 0;
}

static statement_t model_step(model_t *model, rng_t *rng, size_t fresh)
{
    statement_t next = {.id = rng_below(rng, IDS), .size = rng_between(rng, 8, 8 * WORDS)};
    size_t *root = &model->roots[next.id], *edges = model->edges[*root];
    uint64_t dice = rng_below(rng, 100), size = model->sizes[*root];
    if (!*root || dice < 5) {
        next.letter = *root ? 'r' : 'a';
        memcpy(model->edges[fresh], edges, sizeof model->edges[fresh]);
        wipe(model->edges[fresh], next.size, size);
        model->stale[*root] = true;
        model->sizes[ *root = fresh] = next.size;
    } else if (dice < 25) {
        next = (statement_t){.letter = 'f', .id = next.id};
        *root = 0;
    } else if (dice < 30) {
        next.letter = 'w';
        wipe(edges, 0, next.size = rng_below(rng, size));
    } else {
        uint64_t target = rng_below(rng, IDS);
        next.letter = 'p';
        next.offset = rng_below(rng, size - 7) & (dice < 40 ? UINT64_MAX : ~(uint64_t)7);
        next.target = model->roots[target] ? target : TRACE_NO_ID;
        wipe(edges, next.offset, next.offset + 8);
        if (next.offset % 8 == 0)
            edges[next.offset / 8] = model->roots[target];
    }
    return next;
}

static void mark(const model_t *model, size_t block, bool *marks)
{
    if (!block || marks[block] || model->stale[block])
        return;
    marks[block] = true;
    for (size_t i = 0; i < WORDS; i++)
        mark(model, model->edges[block][i], marks);
}

static void add(builder_t *builder, statement_t statement)
{
    builder->line++;
    CHECK(builder_add(builder, &statement, &(text_t){0}));
}

/* Also finds, by marking after each request, the blocks that are reached but have no root. */
static trace_t random_graph(uint64_t seed, bool (*kept)[STEPS + 1])
{
    model_t *model = memory_new(1, sizeof *model);
    rng_t rng = {seed};
    builder_t builder;
    builder_start(&builder, "graph");
    for (size_t i = 0; i < STEPS; i++) {
        add(&builder, model_step(model, &rng, i + 1));
        memset(kept[i], 0, sizeof kept[i]);
        for (size_t id = 0; id < IDS; id++)
            mark(model, model->roots[id], kept[i]);
        for (size_t id = 0; id < IDS; id++)
            kept[i][model->roots[id]] = false;
    }
    free(model);
    return builder_finish(&builder);
}

static bool expected[STEPS][STEPS + 1];

TEST(reachability_agrees_with_marking_after_every_request)
{
    uint64_t events = 0;
    for (uint64_t seed = 1; seed <= 100; seed++) {
        trace_t trace = random_graph(seed, expected);
        job_t job = {.requests = trace.requests.items,
                     .request_count = STEPS,
                     .slot_count = trace.slot_count,
                     .collector = true};
        reachability_t reach;
        CHECK(reachability_open(&reach, &job));
        bool kept[STEPS + 1] = {0}, taken[STEPS] = {0};
        const reachability_event_t *event = reach.events;
        for (size_t i = 0; i < STEPS; i++) {
            test_case("seed %d, request %zu", (int)seed, i);
            for (; event->request == i; event++, events++) {
                CHECK(event->slot >= job.slot_count && event->slot < reach.slot_count);
                CHECK(taken[event->slot] == !event->pointer);
                kept[event->block + 1] = taken[event->slot] = event->pointer != 0;
            }
            CHECK(memcmp(kept, expected[i], sizeof kept) == 0);
        }
        reachability_close(&reach);
        trace_free(&trace);
    }
    CHECK(events > 1000);
}

static void check_mark_sweep_passes(trace_t *trace, bool thorough)
{
    text_t error = {0};
    subjects_t subjects = {0};
    char name[] = "mark-sweep";
    CHECK(
        load_subjects(&subjects, &(strings_t){(char *[]){name}, 1, 1}, &(overrides_t){0}, &error));
    subjects.items->rules.call_checker = subjects.items->rules.overrides.thorough = thorough;
    plan_t plan = plan_for_one(subjects.items, trace, STAGES_VERDICT | (thorough ? STAGE_TIME : 0));
    evaluation_t evaluation = evaluation_new(&plan);
    CHECK(evaluate(&evaluation, &error));
    const result_t *result = evaluation.results;
    CHECK_TEXT(text_string(&result->failure.headline), "");
    CHECK(result->collections > 0);
    evaluation_free(&evaluation);
    subjects_free(&subjects);
    trace_free(trace);
}

TEST(reachability_raises_no_false_alarm)
{
    for (uint64_t seed = 1; seed <= 10; seed++) {
        trace_t trace = random_graph(seed, expected);
        check_mark_sweep_passes(&trace, true);
    }
}

TEST(reachability_follows_a_long_list)
{
    builder_t builder;
    builder_start(&builder, "list");
    add(&builder, (statement_t){.letter = 'a', .size = 16});
    for (uint64_t id = 1; id < 200000; id++) {
        add(&builder, (statement_t){.letter = 'a', .id = id, .size = 16});
        add(&builder, (statement_t){.letter = 'p', .id = id, .target = id - 1});
        add(&builder, (statement_t){.letter = 'f', .id = id - 1});
    }
    trace_t trace = builder_finish(&builder);
    check_mark_sweep_passes(&trace, false);
}
