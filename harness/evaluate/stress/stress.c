/* Makes random traces that aim at the corners of allocators, and runs them until one fails. */
#include "harness/evaluate/stress/stress.h"

#include "harness/evaluate/suite.h"
#include "harness/trace/gen/gen.h"
#include "harness/trace/reduce.h"

#include <inttypes.h>
#include <stdlib.h>

#define STALL_SECONDS 1.0

trial_t trial_new(const subject_t *subject)
{
    trial_t trial = {.subject = *subject};
    double *limit = &trial.subject.rules.request_timeout;
    *limit = *limit > 0 ? fmin(*limit, STALL_SECONDS) : STALL_SECONDS;
    return trial;
}

bool trial_run(trial_t *trial, trace_t *trace, outcome_t *outcome, text_t *error)
{
    plan_t plan = plan_for_one(&trial->subject, trace, trial->repeat ? STAGE_REPEAT : STAGE_CHECK);
    evaluation_t evaluation = evaluation_new(&plan);
    bool evaluated = evaluate(&evaluation, error);
    const failure_t *failure = &evaluation.results->failure;
    /* What a second pass trips over, or a failure that has no line, may come from any request. */
    bool is_placed = failure->line > 0 && !failure->timed_pass;
    *outcome = (outcome_t){failure->kind, is_placed ? failure->request : trace->requests.count - 1};
    evaluation_free(&evaluation);
    return evaluated;
}

/* Sizes at and around the places where allocators change their ways. */
static uint64_t edge_size(gen_t *gen)
{
    uint64_t power = (uint64_t)8 << rng_below(&gen->rng, rng_percent(&gen->rng, 85) ? 10 : 14);
    uint64_t step = rng_percent(&gen->rng, 50) ? 8 : 1, below = step * rng_below(&gen->rng, 6);
    uint64_t size = power + step * rng_below(&gen->rng, 3);
    return size > below ? size - below : rng_between(&gen->rng, 1, 8);
}

static uint64_t small_size(gen_t *gen)
{
    return rng_between(&gen->rng, 1, 96);
}

static uint64_t any_size(gen_t *gen)
{
    return rng_heavy_tail(&gen->rng, 1, 128 * KIB, 88);
}

static void resize(gen_t *gen, uint64_t id, uint64_t (*size)(gen_t *))
{
    uint64_t old = gen_size(gen, id), nudge = rng_below(&gen->rng, 40);
    if (rng_percent(&gen->rng, 50))
        gen_realloc(gen, id, size(gen));
    else
        gen_realloc(gen, id,
                    rng_percent(&gen->rng, 60) || old <= nudge ? old + nudge : old - nudge);
}

/* A few blocks, handled in every way, so that each meets every kind of neighbour. */
static void run_jostle(gen_t *gen)
{
    static uint64_t (*const sizes[])(gen_t *) = {edge_size, small_size, any_size};
    uint64_t (*size)(gen_t *) = sizes[rng_below(&gen->rng, COUNT_OF(sizes))];
    uint64_t reallocs = 25 * rng_below(&gen->rng, 3);
    id_set_t live = {0};
    while (gen_going(gen)) {
        if (rng_percent(&gen->rng, 1))
            gen_use(gen, (statement_t){.letter = 'r', .id = gen->next_id++});
        else if (live.count > 0 && rng_percent(&gen->rng, reallocs))
            resize(gen, live.items[rng_below(&gen->rng, live.count)], size);
        else if (id_set_wants_more(&live, gen, gen->recipe.live))
            LIST_PUSH(live, gen_malloc(gen, size(gen)));
        else if (rng_percent(&gen->rng, 3))
            gen_use(gen, (statement_t){.letter = 'r', .id = id_set_take_any(&live, gen)});
        else
            gen_free(gen, id_set_take_any(&live, gen));
    }
    free(live.items);
}

/* The traces grow longer as they go, so that a shallow bug is found in a short one. */
static trace_t random_trace(const subject_t *subject, uint64_t seed, uint64_t number)
{
    static const gen_pattern_t jostle = {"jostle", "", run_jostle};
    static const char *const others[] = {"realloc",  "mixed",  "random",  "vectors",
                                         "coalesce", "binary", "strings", "queue"};
    rng_t rng = {mix64(seed) + number};
    recipe_t recipe = {.ops = min_u64(200 + 100 * number, 4000),
                       .live = rng_heavy_tail(&rng, 3, 400, 75)};
    recipe.seed = rng_next(&rng);
    trace_t trace =
        gen_trace(number % 2 ? gen_find(others[number / 2 % COUNT_OF(others)]) : &jostle, &recipe);
    trace_reduce(&trace, subject->rules.course ? subject->rules.course->allows : ALLOW_ALL);
    suite_shrink(&subject->rules, &trace);
    free(trace.name);
    trace.name = text_format("random trace %" PRIu64 " of seed %" PRIu64, number + 1, seed);
    return trace;
}

/* Whether an allocator that reuses nothing, and rounds generously, could run out on this trace. */
static bool could_exhaust(const trace_t *trace, uint64_t heap_limit)
{
    uint64_t total = 0;
    for (size_t i = 0; i < trace->requests.count; i++)
        if (request_places(&trace->requests.items[i]))
            total += 4 * trace->requests.items[i].size + 8 * KIB;
    return total + 2 * MIB > heap_limit;
}

bool stress(const subject_t *subject, uint64_t seed, double seconds, stress_t *found, text_t *error)
{
    enum { REPEATED = 8 }; /* a global that is not reset shows at once, or not at all */
    trial_t trial = trial_new(subject);
    double deadline = clock_seconds(CLOCK_MONOTONIC) + seconds;
    for (uint64_t number = 0; number < 2 * REPEATED || clock_seconds(CLOCK_MONOTONIC) < deadline;
         number++) {
        if (found->progress && number % REPEATED == 0)
            found->progress(found->passed, deadline - clock_seconds(CLOCK_MONOTONIC));
        trace_t trace = random_trace(subject, seed, number);
        outcome_t outcome;
        trial.repeat = number < REPEATED;
        bool ran = trial_run(&trial, &trace, &outcome, error);
        if (ran && outcome.kind == FAULT_TIMEOUT) /* which may have been mere impatience */
            ran = trial_run(&(trial_t){*subject, trial.repeat}, &trace, &outcome, error);
        if (outcome.kind == FAULT_NONE) {
            found->passed++;
            found->requests += trace.requests.count;
        } else if (failure_status(outcome.kind) == STATUS_OUT_OF_MEMORY &&
                   could_exhaust(&trace, rules_largest_heap(&subject->rules))) {
            found->exhausted++;
        } else if (ran) {
            found->failed = true;
            found->trace = trace;
            return true;
        }
        trace_free(&trace);
        if (!ran)
            return false;
    }
    return true;
}
