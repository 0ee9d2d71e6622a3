/* Runs a pattern to make a trace of an exact length, and frees the blocks that it leaves live. */
#include "harness/trace/gen/gen.h"

#include <stdlib.h>
#include <string.h>

/* The requests left once every live block has been freed. */
static uint64_t room(const gen_t *gen)
{
    return gen->recipe.ops - gen->builder.trace.requests.count - gen->builder.slots.count;
}

static void emit(gen_t *gen, statement_t statement)
{
    enum { HEADER_LINES = 4 };
    text_t error = {0};
    gen->builder.line = HEADER_LINES + gen->builder.trace.requests.count + 1;
    if (!builder_add(&gen->builder, &statement, &error)) {
        fprintf(stderr, "mdriver: a pattern made an illegal request: %s\n", text_string(&error));
        abort();
    }
}

bool gen_going(const gen_t *gen)
{
    return room(gen) >= 2;
}

uint64_t gen_create(gen_t *gen, statement_t statement)
{
    if (!gen_going(gen))
        return TRACE_NO_ID;
    statement.id = gen->next_id++;
    emit(gen, statement);
    return statement.id;
}

void gen_use(gen_t *gen, statement_t statement)
{
    if (statement.id != TRACE_NO_ID && room(gen) >= 1)
        emit(gen, statement);
}

uint64_t gen_malloc(gen_t *gen, uint64_t size)
{
    return gen_create(gen, (statement_t){.letter = 'a', .size = size});
}

void gen_realloc(gen_t *gen, uint64_t id, uint64_t size)
{
    gen_use(gen, (statement_t){.letter = 'r', .id = id, .size = max_u64(size, 1)});
}

void gen_free(gen_t *gen, uint64_t id)
{
    if (id != TRACE_NO_ID)
        emit(gen, (statement_t){.letter = 'f', .id = id});
}

uint64_t gen_size(const gen_t *gen, uint64_t id)
{
    return gen->builder.sizes.items[idmap_get(&gen->builder.slots, id)];
}

static uint64_t take(id_set_t *ids, size_t index)
{
    ASSERT(index < ids->count);
    uint64_t id = ids->items[index];
    ids->items[index] = ids->items[--ids->count];
    return id;
}

uint64_t id_set_take_any(id_set_t *ids, gen_t *gen)
{
    return take(ids, rng_below(&gen->rng, ids->count));
}

uint64_t id_set_take_young(id_set_t *ids, gen_t *gen)
{
    return take(ids, ids->count - rng_heavy_tail(&gen->rng, 1, ids->count, 80));
}

bool id_set_wants_more(const id_set_t *ids, gen_t *gen, uint64_t target)
{
    return rng_below(&gen->rng, 2 * max_u64(target, 1)) >= ids->count;
}

static void wind_down(gen_t *gen)
{
    id_set_t live = {0};
    for (uint64_t id = 0; id < gen->next_id; id++)
        if (idmap_get(&gen->builder.slots, id) != SLOT_NULL)
            LIST_PUSH(live, id);
    if (room(gen) == 1 && live.count > 0)
        gen_realloc(gen, live.items[0], gen_size(gen, live.items[0]));
    while (live.count > 0)
        gen_free(gen, id_set_take_any(&live, gen));
    if (room(gen) == 1)
        emit(gen, (statement_t){.letter = 'a', .id = gen->next_id, .size = 16});
    free(live.items);
}

trace_t gen_trace(const gen_pattern_t *pattern, const recipe_t *recipe)
{
    gen_t gen = {.recipe = *recipe, .rng = {mix64(recipe->seed)}};
    builder_start(&gen.builder, pattern->name);
    pattern->run(&gen);
    wind_down(&gen);
    gen.builder.trace.dialect = DIALECT_CMU;
    return builder_finish(&gen.builder);
}

const gen_pattern_t *gen_find(const char *name)
{
    for (const gen_pattern_t *pattern = gen_patterns; pattern->name; pattern++)
        if (strcmp(pattern->name, name) == 0)
            return pattern;
    return NULL;
}
