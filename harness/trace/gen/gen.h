/* Synthetic traces. The same recipe gives the same trace on every machine. */
#pragma once

#include "harness/base/rng.h"
#include "harness/trace/builder.h"

typedef struct {
    uint64_t ops;  /* exactly this many requests, at least 1 */
    uint64_t live; /* about this many blocks live at once, at least 1 */
    uint64_t seed;
} recipe_t;

typedef struct {
    recipe_t recipe;
    rng_t rng;
    builder_t builder;
    uint64_t next_id;
} gen_t;

typedef struct {
    const char *name;
    const char *summary;
    void (*run)(gen_t *gen); /* makes requests for as long as gen_going */
} gen_pattern_t;

/* The list ends with a NULL name. */
extern const gen_pattern_t gen_patterns[];
const gen_pattern_t *gen_find(const char *name);

/* Every block is freed by the end, unless an odd length leaves no way to. */
trace_t gen_trace(const gen_pattern_t *pattern, const recipe_t *recipe);

/* The rest is for patterns. Room is always kept to free what is live. A request that would not
 * fit is dropped: its id is TRACE_NO_ID, and requests about that id are dropped too. */

bool gen_going(const gen_t *gen);
uint64_t gen_malloc(gen_t *gen, uint64_t size);
void gen_realloc(gen_t *gen, uint64_t id, uint64_t size);
void gen_free(gen_t *gen, uint64_t id);
uint64_t gen_size(const gen_t *gen, uint64_t id);

/* Any request that makes a block, whose id is chosen here; and any that uses a live one. */
uint64_t gen_create(gen_t *gen, statement_t statement);
void gen_use(gen_t *gen, statement_t statement);

/* Live ids, roughly oldest first. */
typedef LIST_OF(uint64_t) id_set_t;

/* Each takes an id out of a set that is not empty. Taking the young makes lifetimes
 * heavy-tailed, as in real programs: most blocks die at once, and a few live very long. */
uint64_t id_set_take_any(id_set_t *ids, gen_t *gen);
uint64_t id_set_take_young(id_set_t *ids, gen_t *gen);

/* Whether to allocate next rather than free, so that the set wanders around `target` ids. */
bool id_set_wants_more(const id_set_t *ids, gen_t *gen, uint64_t target);
