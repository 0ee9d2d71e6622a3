/* Properties that every built-in must have, checked against a model that shares no code with the
 * harness's own checks. A new allocator is covered as soon as it is registered. */
#include "harness/base/rng.h"
#include "tests/unit/heaps.h"

#include <string.h>

#define BLOCKS 60

typedef struct {
    uint8_t *payload;
    size_t size;
    uint8_t fill;
    bool walked;
} model_block_t;

typedef struct {
    const allocator_t *allocator;
    allocator_config_t config;
    model_block_t blocks[BLOCKS];
    size_t reach; /* how many of the blocks are used; 0 for all */
    const uint8_t *walked_to;
} model_t;

typedef void property_t(const allocator_t *allocator, const allocator_config_t *config);

static void start(model_t *model, const allocator_t *allocator, const allocator_config_t *config,
                  size_t limit)
{
    *model = (model_t){.allocator = allocator, .config = *config};
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, limit));
    CHECK(allocator->init(config));
}

static void check_contents(const model_block_t *block, size_t size)
{
    /* The first byte is right, and each equals the next. */
    CHECK(size == 0 || (block->payload && block->payload[0] == block->fill &&
                        memcmp(block->payload, block->payload + 1, size - 1) == 0));
}

static void enter(model_t *model, model_block_t *block, uint8_t *payload, size_t size)
{
    CHECK((uintptr_t)payload % model->config.alignment == 0);
    CHECK(payload >= (uint8_t *)mem_heap_lo() && payload + size - 1 <= (uint8_t *)mem_heap_hi());
    for (const model_block_t *other = model->blocks; other < model->blocks + BLOCKS; other++)
        CHECK(other == block || !other->payload || payload + size <= other->payload ||
              other->payload + other->size <= payload);
    *block = (model_block_t){payload, size, (uint8_t)(block->fill * 5 + size), false};
    memset(payload, block->fill, size);
}

static void visit(const allocator_block_t *seen, void *context)
{
    model_t *model = context;
    const uint8_t *start = seen->start, *payload = seen->payload;
    CHECK(start >= model->walked_to && seen->size > 0);
    CHECK(payload >= start && payload + seen->capacity <= start + seen->size);
    model->walked_to = start + seen->size;
    CHECK(!seen->next_free || (!seen->allocated && seen->next_free >= mem_heap_lo() &&
                               seen->next_free <= mem_heap_hi()));
    for (model_block_t *block = model->blocks; block < model->blocks + BLOCKS; block++) {
        if (block->payload >= start && block->payload < model->walked_to) {
            CHECK(seen->allocated && block->payload >= payload);
            CHECK(block->payload + block->size <= payload + seen->capacity);
            CHECK(seen->undivided || !model->allocator->least_block ||
                  model->allocator->least_block(&model->config, block->size) <= seen->size);
            block->walked = true;
        }
    }
}

static void check_heap(model_t *model)
{
    const char *complaint = model->allocator->check();
    CHECK_TEXT(complaint ? complaint : "", "");
    model->walked_to = mem_heap_lo();
    model->allocator->walk(visit, model);
    CHECK(model->walked_to <= (uint8_t *)mem_heap_hi() + 1);
    for (model_block_t *block = model->blocks; block < model->blocks + BLOCKS; block++) {
        CHECK(block->walked == (block->payload != NULL));
        block->walked = false;
    }
    CHECK_EQUAL(memlib_stray_write(SIZE_MAX).address, 0);
}

/* False if the allocator had no memory for it. */
static bool random_request(model_t *model, rng_t *rng)
{
    const allocator_t *allocator = model->allocator;
    model_block_t *block = &model->blocks[rng_below(rng, model->reach ? model->reach : BLOCKS)];
    size_t size = rng_heavy_tail(rng, 1, 20000, 85), boundary = (size_t)8 << rng_below(rng, 8);
    uint8_t *payload;
    check_contents(block, block->size);
    if (block->payload && rng_percent(rng, 50)) {
        if (rng_percent(rng, 90))
            allocator->free(block->payload);
        else
            CHECK(!allocator->realloc(block->payload, 0));
        *block = (model_block_t){0};
        return true;
    }
    if (block->payload || rng_percent(rng, 10)) {
        payload = allocator->realloc(block->payload, size);
        block->payload = payload ? payload : block->payload;
        check_contents(block, payload ? min_u64(size, block->size) : block->size);
    } else if (allocator->memalign && rng_percent(rng, 15)) {
        payload = allocator->memalign(boundary, size);
        CHECK((uintptr_t)payload % boundary == 0);
    } else {
        payload = allocator->malloc(size);
    }
    if (payload)
        enter(model, block, payload, size);
    return payload != NULL;
}

static void for_each_alignment(property_t *property, const allocator_t *allocator)
{
    static const size_t alignments[] = {8, 16, 64, 4096};
    for (size_t a = 0; a < COUNT_OF(alignments); a++) {
        test_case("%s%s at alignment %zu", allocator->name, allocator->variant ? ", keyed," : "",
                  alignments[a]);
        allocator_config_t config = default_config(allocator, alignments[a]);
        property(allocator, &config);
    }
}

/* Runs a property for each allocator on the memlib heap, and its variant, at each alignment. */
static void for_each_design(property_t *property)
{
    CHECK(builtin_count() > 6);
    for (size_t i = 0; i < builtin_count(); i++) {
        const allocator_t *design = builtin_at(i);
        if (design->foreign_heap)
            continue;
        for_each_alignment(property, design);
        if (builtin_keyed(design) != design)
            for_each_alignment(property, builtin_keyed(design));
    }
}

static void serves_random_requests(const allocator_t *allocator, const allocator_config_t *config)
{
    for (uint64_t seed = 0; seed < 2; seed++) {
        model_t model;
        rng_t rng = {seed};
        start(&model, allocator, config, GIB);
        for (int step = 0; step < 1000; step++) {
            CHECK(random_request(&model, &rng));
            check_heap(&model);
        }
    }
}

TEST(every_allocator_serves_random_requests)
{
    for_each_design(serves_random_requests);
}

static void survives_a_full_heap(const allocator_t *allocator, const allocator_config_t *config)
{
    model_t model;
    rng_t rng = {7};
    int refusals = 0;
    start(&model, allocator, config, 50001);
    for (int step = 0; step < 1000; step++) {
        refusals += !random_request(&model, &rng);
        check_heap(&model);
    }
    CHECK(refusals > 0);
}

TEST(every_allocator_survives_a_full_heap)
{
    for_each_design(survives_a_full_heap);
}

static void refuses_absurd_sizes(const allocator_t *allocator, const allocator_config_t *config)
{
    model_t model;
    start(&model, allocator, config, GIB);
    enter(&model, &model.blocks[0], allocator->malloc(40), 40);
    static const size_t tops[] = {SIZE_MAX, SIZE_MAX / 2 + 40, SIZE_MAX / 8 + 40, 4 * GIB + 40};
    for (size_t i = 0; i < 80 * COUNT_OF(tops); i++) {
        size_t size = tops[i / 80] - i % 80;
        CHECK(!allocator->malloc(size) && !allocator->realloc(model.blocks[0].payload, size));
        CHECK(!allocator->memalign || !allocator->memalign(4096, size));
    }
    allocator->free(NULL);
    check_contents(&model.blocks[0], 40);
    check_heap(&model);
}

TEST(every_allocator_refuses_absurd_sizes)
{
    for_each_design(refuses_absurd_sizes);
}

/* Timed passes rely on this. */
static void forgets_the_last_pass(const allocator_t *allocator, const allocator_config_t *config)
{
    model_t first, second;
    start(&first, allocator, config, GIB);
    CHECK(memlib_unguard(0));
    rng_t rng = {3};
    for (int step = 0; step < 800; step++)
        CHECK(random_request(&first, &rng));

    memset(mem_heap_lo(), 0xff, mem_heapsize());
    memlib_restart();
    second = (model_t){.allocator = allocator, .config = *config};
    CHECK(allocator->init(config));
    rng = (rng_t){3};
    for (int step = 0; step < 800; step++)
        CHECK(random_request(&second, &rng));
    for (size_t i = 0; i < BLOCKS; i++)
        CHECK(first.blocks[i].payload == second.blocks[i].payload);
}

TEST(every_allocator_starts_afresh_on_a_dirty_heap)
{
    for_each_design(forgets_the_last_pass);
}

TEST(every_allocator_works_under_the_highest_heap_limit)
{
    for (size_t i = 0; i < builtin_count(); i++) {
        /* Some systems, and the sanitizers, have less address space to give. */
        size_t limit = MEMLIB_MAX_LIMIT;
        while (!memlib_open(MEMLIB_DEFAULT_BASE, limit))
            limit /= 2;
        if (builtin_at(i)->foreign_heap)
            continue;
        test_case("%s", builtin_at(i)->name);
        allocator_config_t config = config_for(builtin_at(i)->name, 16);
        model_t model;
        rng_t rng = {5};
        start(&model, builtin_at(i), &config, limit);
        for (int step = 0; step < 200; step++)
            CHECK(random_request(&model, &rng));
        check_heap(&model);
    }
}

/* Steps to the next combination of keys, as an odometer does. False after the last. */
static bool next_combination(const allocator_key_t *keys, size_t *digits, size_t *values)
{
    for (size_t k = 0; keys[k].name; k++) {
        const size_t sizes[] = {keys[k].fallback, 0, 100};
        digits[k]++;
        if (keys[k].choices ? !keys[k].choices[digits[k]] : digits[k] == COUNT_OF(sizes))
            digits[k] = 0;
        values[k] = keys[k].choices ? digits[k] : sizes[digits[k]];
        if (digits[k] > 0)
            return true;
    }
    return false;
}

/* Each combination gets a short run of its own, in a heap small enough to fill at times. */
TEST(every_allocator_works_under_every_combination_of_keys)
{
    rng_t rng = {11};
    size_t combinations = 0, refusals = 0;
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, 40001) && memlib_unguard(0));
    for (size_t i = 0; i < builtin_count(); i++) {
        const allocator_t *allocator = builtin_keyed(builtin_at(i));
        if (!allocator->keys)
            continue;
        allocator_config_t config = default_config(allocator, 8);
        size_t digits[ALLOCATOR_MAX_KEYS] = {0};
        do {
            if (allocator->refuse && allocator->refuse(&config))
                continue;
            config.alignment = (size_t)8 << rng_below(&rng, 5) / 2;
            test_case("%s, combination %zu", allocator->name, combinations++);
            model_t model = {.allocator = allocator, .config = config, .reach = 12};
            memlib_restart();
            CHECK(allocator->init(&config));
            for (int step = 0; step < 80; step++) {
                refusals += !random_request(&model, &rng);
                CHECK(!allocator->check());
            }
            check_heap(&model);
        } while (next_combination(allocator->keys, digits, config.values));
    }
    CHECK(combinations >= 3 * 396 + 2 * 3 * 396 && refusals > 0);
}
