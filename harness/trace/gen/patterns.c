/* The workloads that `mdriver gen` imitates.
 *
 * C leaves the order of a call's arguments open, so no expression here draws two random numbers.
 */
#include "harness/trace/gen/gen.h"

#include <stdlib.h>

static uint64_t object_size(gen_t *gen)
{
    return rng_heavy_tail(&gen->rng, 8, 64 * KIB, 62);
}

static uint64_t array_size(gen_t *gen)
{
    uint64_t element = (uint64_t)4 << rng_below(&gen->rng, 3);
    return element * rng_heavy_tail(&gen->rng, 16, 16 * KIB, 60);
}

static uint64_t word_size(gen_t *gen)
{
    return rng_heavy_tail(&gen->rng, 4, 512, 50);
}

static void free_all(gen_t *gen, id_set_t *ids)
{
    for (size_t i = 0; i < ids->count; i++)
        gen_free(gen, ids->items[i]);
    ids->count = 0;
}

static void churn(gen_t *gen, uint64_t (*size)(gen_t *))
{
    id_set_t ids = {0};
    while (gen_going(gen)) {
        if (id_set_wants_more(&ids, gen, gen->recipe.live))
            LIST_PUSH(ids, gen_malloc(gen, size(gen)));
        else
            gen_free(gen, id_set_take_young(&ids, gen));
    }
    free(ids.items);
}

static void run_random(gen_t *gen)
{
    churn(gen, object_size);
}

static void run_arrays(gen_t *gen)
{
    churn(gen, array_size);
}

static void run_ramp(gen_t *gen)
{
    id_set_t ids = {0};
    while (gen_going(gen)) {
        uint64_t done = gen->builder.trace.requests.count;
        if (ids.count == 0 || rng_below(&gen->rng, gen->recipe.ops) >= done)
            LIST_PUSH(ids, gen_malloc(gen, object_size(gen)));
        else
            gen_free(gen, id_set_take_any(&ids, gen));
    }
    free(ids.items);
}

static void run_binary(gen_t *gen)
{
    id_set_t kept = {0}, holes = {0};
    while (gen_going(gen)) {
        uint64_t small = rng_between(&gen->rng, 12, 72);
        uint64_t large = small * rng_between(&gen->rng, 5, 9), pairs = (gen->recipe.live + 1) / 2;
        for (uint64_t i = 0; i < pairs && gen_going(gen); i++) {
            LIST_PUSH(kept, gen_malloc(gen, small));
            LIST_PUSH(holes, gen_malloc(gen, large));
        }
        free_all(gen, &holes);
        for (uint64_t i = 0; i < pairs && gen_going(gen); i++)
            LIST_PUSH(kept, gen_malloc(gen, large + small));
        free_all(gen, &kept);
    }
    free(kept.items);
    free(holes.items);
}

static void run_coalesce(gen_t *gen)
{
    id_set_t parts = {0};
    while (gen_going(gen)) {
        uint64_t total = 0, count = rng_between(&gen->rng, 2, 2 + gen->recipe.live / 16);
        while (parts.count < count && gen_going(gen)) {
            uint64_t size = rng_between(&gen->rng, 200, 4000);
            LIST_PUSH(parts, gen_malloc(gen, size));
            total += size;
        }
        while (parts.count > 0)
            gen_free(gen, id_set_take_any(&parts, gen));
        gen_free(gen, gen_malloc(gen, total));
    }
    free(parts.items);
}

static void run_realloc(gen_t *gen)
{
    id_set_t ids = {0};
    while (gen_going(gen)) {
        if (ids.count > 0 && rng_percent(&gen->rng, 65)) {
            uint64_t id = ids.items[rng_below(&gen->rng, ids.count)];
            uint64_t size = gen_size(gen, id) * rng_between(&gen->rng, 40, 190) / 100;
            gen_realloc(gen, id, min_u64(size + 1, 128 * KIB));
        } else if (id_set_wants_more(&ids, gen, gen->recipe.live / 2)) {
            LIST_PUSH(ids, gen_malloc(gen, object_size(gen)));
        } else {
            gen_free(gen, id_set_take_any(&ids, gen));
        }
    }
    free(ids.items);
}

static void run_vectors(gen_t *gen)
{
    id_set_t ids = {0};
    while (gen_going(gen)) {
        if (id_set_wants_more(&ids, gen, gen->recipe.live / 4)) {
            LIST_PUSH(ids, gen_malloc(gen, 8 * rng_between(&gen->rng, 2, 6)));
            continue;
        }
        uint64_t id = id_set_take_any(&ids, gen), size = gen_size(gen, id);
        if (size < 128 * KIB && rng_percent(&gen->rng, 68)) {
            gen_realloc(gen, id, 2 * size);
            LIST_PUSH(ids, id);
        } else {
            gen_free(gen, id);
        }
    }
    free(ids.items);
}

/* Splits a line into words, joins some through temporaries, and keeps a few in a table. */
static void run_strings(gen_t *gen)
{
    id_set_t table = {0}, words = {0};
    while (gen_going(gen)) {
        uint64_t line = gen_malloc(gen, rng_heavy_tail(&gen->rng, 32, 4 * KIB, 40));
        for (uint64_t count = rng_between(&gen->rng, 2, 12); count > 0; count--)
            LIST_PUSH(words, gen_malloc(gen, word_size(gen)));
        gen_free(gen, line);
        while (words.count > 0) {
            uint64_t word = id_set_take_any(&words, gen);
            if (words.count > 0 && rng_percent(&gen->rng, 25)) {
                uint64_t other = id_set_take_any(&words, gen);
                LIST_PUSH(words, gen_malloc(gen, gen_size(gen, word) + gen_size(gen, other)));
                gen_free(gen, other);
                gen_free(gen, word);
            } else if (rng_percent(&gen->rng, 40)) {
                LIST_PUSH(table, word);
            } else {
                gen_free(gen, word);
            }
        }
        while (table.count > gen->recipe.live)
            gen_free(gen, id_set_take_any(&table, gen));
    }
    free(table.items);
    free(words.items);
}

/* Several search trees grow at once, so their nodes interleave. A tree dies all together, in key
 * order, which has nothing to do with address order. */
static void run_trees(gen_t *gen)
{
    static const uint64_t node_sizes[] = {24, 32, 40, 48, 72};
    enum { TREES = COUNT_OF(node_sizes) };
    id_set_t trees[TREES] = {{0}};
    uint64_t full[TREES] = {0};
    while (gen_going(gen)) {
        size_t t = rng_below(&gen->rng, TREES);
        if (trees[t].count >= full[t]) {
            while (trees[t].count > 0)
                gen_free(gen, id_set_take_any(&trees[t], gen));
            full[t] = rng_heavy_tail(&gen->rng, gen->recipe.live / 8 + 1, gen->recipe.live + 1, 50);
        }
        for (uint64_t burst = rng_between(&gen->rng, 1, 16); burst > 0; burst--) {
            LIST_PUSH(trees[t], gen_malloc(gen, node_sizes[t]));
            if (t % 2 == 1)
                LIST_PUSH(trees[t], gen_malloc(gen, word_size(gen)));
        }
    }
    for (size_t t = 0; t < TREES; t++)
        free(trees[t].items);
}

/* Ids are consecutive, so the queue is just the range from the oldest. */
static void run_queue(gen_t *gen)
{
    for (uint64_t oldest = 0; gen_going(gen);) {
        bool filling = rng_below(&gen->rng, 2 * gen->recipe.live) >= gen->next_id - oldest;
        for (uint64_t burst = rng_between(&gen->rng, 1, 40); burst > 0; burst--) {
            if (filling)
                gen_malloc(gen, rng_heavy_tail(&gen->rng, 48, 16 * KIB, 55));
            else if (oldest < gen->next_id)
                gen_free(gen, oldest++);
        }
    }
}

static void run_phases(gen_t *gen)
{
    id_set_t work = {0}, survivors = {0};
    for (unsigned phase = 0; gen_going(gen); phase++) {
        uint64_t typical = (uint64_t)24 << phase % 5;
        while (work.count < gen->recipe.live && gen_going(gen)) {
            uint64_t id = gen_malloc(gen, rng_between(&gen->rng, typical, 2 * typical));
            if (rng_percent(&gen->rng, 8))
                LIST_PUSH(survivors, id);
            else
                LIST_PUSH(work, id);
        }
        free_all(gen, &work);
        while (survivors.count > gen->recipe.live / 2)
            gen_free(gen, id_set_take_any(&survivors, gen));
    }
    free(work.items);
    free(survivors.items);
}

static statement_t any_allocation(gen_t *gen)
{
    static const char letters[] = "aaaaaaccmr";
    statement_t statement = {.letter = letters[rng_below(&gen->rng, sizeof letters - 1)]};
    statement.alignment = (uint64_t)16 << rng_below(&gen->rng, 6);
    statement.size = statement.letter == 'a' && rng_percent(&gen->rng, 3) ? 0 : object_size(gen);
    return statement;
}

static void run_mixed(gen_t *gen)
{
    id_set_t ids = {0};
    while (gen_going(gen)) {
        if (ids.count > 0 && rng_percent(&gen->rng, 20)) {
            uint64_t id = ids.items[rng_below(&gen->rng, ids.count)];
            if (rng_percent(&gen->rng, 50))
                gen_realloc(gen, id, object_size(gen));
            else
                gen_use(gen, (statement_t){.letter = 'w', .id = id, .size = gen_size(gen, id)});
        } else if (id_set_wants_more(&ids, gen, gen->recipe.live)) {
            LIST_PUSH(ids, gen_create(gen, any_allocation(gen)));
        } else {
            gen_free(gen, id_set_take_young(&ids, gen));
        }
    }
    free(ids.items);
}

/* Stores a pointer to `target` in a field of `id`, unless either request was dropped. */
static void point(gen_t *gen, uint64_t id, uint64_t field, uint64_t target)
{
    if (target != TRACE_NO_ID)
        gen_use(gen, (statement_t){.letter = 'p', .id = id, .offset = 8 * field, .target = target});
}

/* A list, a binary tree, a ring, or a tree whose nodes also point to their parents. Every node can
 * be reached from the first. */
static void build_structure(gen_t *gen, id_set_t *nodes)
{
    uint64_t shape = rng_below(&gen->rng, 4), fan_out = shape % 2 + 1;
    uint64_t count = rng_between(&gen->rng, 1, gen->recipe.live / 8 + 2);
    uint64_t size = 8 * rng_between(&gen->rng, 3, 16);
    for (uint64_t i = 0; i < count && gen_going(gen); i++) {
        uint64_t node = gen_malloc(gen, size);
        LIST_PUSH(*nodes, node);
        if (i == 0)
            continue;
        uint64_t parent = nodes->items[(i - 1) / fan_out];
        point(gen, parent, (i - 1) % fan_out, node);
        if (shape == 3)
            point(gen, node, 2, parent);
    }
    if (shape == 2 && nodes->count > 0)
        point(gen, nodes->items[nodes->count - 1], 0, nodes->items[0]);
}

/* A structure goes through three stages: each node has a root; only the first has, so that a
 * collector must follow pointers to keep the rest; none has, and it is garbage. */
static void run_graph(gen_t *gen)
{
    id_set_t structures[20] = {{0}};
    while (gen_going(gen)) {
        id_set_t *nodes = &structures[rng_below(&gen->rng, COUNT_OF(structures))];
        if (nodes->count > 1 && rng_percent(&gen->rng, 30)) {
            while (nodes->count > 1)
                gen_free(gen, nodes->items[--nodes->count]);
        } else if (nodes->count == 1 && rng_percent(&gen->rng, 30)) { /* cuts off a part */
            gen_use(gen,
                    (statement_t){.letter = 'p', .id = nodes->items[0], .target = TRACE_NO_ID});
        } else if (nodes->count <= 1) {
            free_all(gen, nodes);
            build_structure(gen, nodes);
        }
    }
    for (size_t i = 0; i < COUNT_OF(structures); i++)
        free(structures[i].items);
}

const gen_pattern_t gen_patterns[] = {
    {"random", "a steady population with heavy-tailed sizes and lifetimes", run_random},
    {"ramp", "mostly allocations, shifting to mostly frees; --live plays no part", run_ramp},
    {"binary", "alternating sizes, whose holes are too small for what follows", run_binary},
    {"coalesce", "neighbours are freed, then one block of their total size is asked", run_coalesce},
    {"realloc", "many blocks growing and shrinking", run_realloc},
    {"strings", "short strings, temporaries, and a table that keeps a few", run_strings},
    {"trees", "fixed-size nodes of several trees, each freed all at once", run_trees},
    {"arrays", "large blocks of heavy-tailed size", run_arrays},
    {"vectors", "buffers that double until they are dropped", run_vectors},
    {"queue", "messages freed in the order of their arrival", run_queue},
    {"phases", "each phase uses other sizes, and leaves survivors behind", run_phases},
    {"mixed", "also calloc, aligned blocks, writes, realloc of NULL and size 0", run_mixed},
    {"graph", "lists, trees and cycles of pointers, for a garbage collector", run_graph},
    {NULL, NULL, NULL},
};
