#include "harness/evaluate/stress/stress.h"

#include "harness/subject/course.h"
#include "harness/trace/gen/gen.h"
#include "harness/trace/reduce.h"

#include <inttypes.h>
#include <stdlib.h>

bool trial_run(const trial_t *trial, const trace_t *trace, outcome_t *outcome, text_t *error)
{
    replay_settings_t settings = trial->settings;
    settings.check_only = settings.hasty = true;
    settings.once = !trial->repeat;
    settings.stall = settings.stall > 0 ? settings.stall : STRESS_STALL_SECONDS;
    trace_t shallow = *trace;
    evaluation_t evaluation =
        evaluation_new(&(subjects_t){trial->subject, 1, 1}, &(traces_t){&shallow, 1, 1});
    bool evaluated = evaluate(&evaluation, &settings, &(observer_t){0}, error);
    const result_t *result = evaluation.results;
    /* What a second pass trips over may have been left by any request of the first. */
    *outcome =
        (outcome_t){result->status, result->error.kind,
                    result->error.timed_pass ? trace->requests.count - 1 : result->error.request};
    evaluation_free(&evaluation);
    return evaluated;
}

bool trial_first_run(trial_t *trial, const trace_t *trace, outcome_t *outcome, text_t *error)
{
    trial->repeat = false;
    if (!trial_run(trial, trace, outcome, error) || outcome->status != STATUS_OK)
        return error->length == 0;
    trial->repeat = true;
    return trial_run(trial, trace, outcome, error);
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
    id_set_t pool = {0};
    while (gen_going(gen)) {
        if (rng_percent(&gen->rng, 1))
            gen_use(gen, (statement_t){.letter = 'r', .id = gen->next_id++});
        else if (pool.count > 0 && rng_percent(&gen->rng, reallocs))
            resize(gen, pool.items[rng_below(&gen->rng, pool.count)], size);
        else if (id_set_wants_more(&pool, gen, gen->recipe.live))
            LIST_PUSH(pool, gen_malloc(gen, size(gen)));
        else if (rng_percent(&gen->rng, 3))
            gen_use(gen, (statement_t){.letter = 'r', .id = id_set_take_any(&pool, gen)});
        else
            gen_free(gen, id_set_take_any(&pool, gen));
    }
    free(pool.items);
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
    trace_reduce(&trace, subject->course ? subject->course->allows : ALLOW_ALL);
    free(trace.name);
    trace.name = text_format("random trace %" PRIu64 " of seed %" PRIu64, number + 1, seed);
    return trace;
}

trace_t stress_easy_trace(void)
{
    return gen_trace(gen_find("random"), &(recipe_t){.ops = 300, .live = 40, .seed = 1});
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

bool stress(trial_t *trial, uint64_t seed, double seconds, stress_t *found, text_t *error)
{
    enum { REPEATED = 8 }; /* a global that is not reset shows at once, or not at all */
    *found = (stress_t){0};
    double deadline = clock_seconds(CLOCK_MONOTONIC) + seconds;
    for (uint64_t number = 0; number < 2 * REPEATED || clock_seconds(CLOCK_MONOTONIC) < deadline;
         number++) {
        trace_t trace = random_trace(trial->subject, seed, number);
        outcome_t outcome;
        trial->repeat = false;
        bool ran = number < REPEATED ? trial_first_run(trial, &trace, &outcome, error)
                                     : trial_run(trial, &trace, &outcome, error);
        if (outcome.status == STATUS_OK) {
            found->passed++;
            found->requests += trace.requests.count;
        } else if (outcome.status == STATUS_OUT_OF_MEMORY &&
                   could_exhaust(&trace, trial->subject->heap_limit)) {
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
