/* Properties that every built-in must have, checked against a model that shares no code with the
 * harness's own checks. A new allocator is covered as soon as it is registered. */
#include "harness/base/rng.h"
#include "harness/load/builtin.h"
#include "memlib.h"
#include "memlib_control.h"
#include "tests/unit/test.h"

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
    size_t alignment;
    model_block_t blocks[BLOCKS];
    const uint8_t *walked_to;
} model_t;

static void start(model_t *model, const allocator_t *allocator, size_t alignment, size_t limit)
{
    *model = (model_t){.allocator = allocator, .alignment = alignment};
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, limit));
    CHECK(allocator->init(&(allocator_config_t){.alignment = alignment}));
}

static void check_contents(const model_block_t *block, size_t size)
{
    for (size_t i = 0; i < size; i++)
        CHECK(block->payload && block->payload[i] == block->fill);
}

static void enter(model_t *model, model_block_t *block, uint8_t *payload, size_t size)
{
    CHECK((uintptr_t)payload % model->alignment == 0);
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
    for (model_block_t *block = model->blocks; block < model->blocks + BLOCKS; block++) {
        if (block->payload >= start && block->payload < model->walked_to) {
            CHECK(seen->allocated && block->payload >= payload);
            CHECK(block->payload + block->size <= payload + seen->capacity);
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
    model_block_t *block = &model->blocks[rng_below(rng, BLOCKS)];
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

/* Runs a property for each allocator on the memlib heap, at each alignment. */
static void for_each_design(void (*property)(const allocator_t *, size_t alignment))
{
    static const size_t alignments[] = {8, 16, 64};
    CHECK(builtin_count() > 6);
    for (size_t i = 0; i < builtin_count(); i++) {
        for (size_t a = 0; a < COUNT_OF(alignments) && !builtin_at(i)->foreign_heap; a++) {
            test_case("%s at alignment %zu", builtin_at(i)->name, alignments[a]);
            property(builtin_at(i), alignments[a]);
        }
    }
}

static void serves_random_requests(const allocator_t *allocator, size_t alignment)
{
    for (uint64_t seed = 0; seed < 3; seed++) {
        model_t model;
        rng_t rng = {seed};
        start(&model, allocator, alignment, GIB);
        for (int step = 0; step < 1500; step++) {
            CHECK(random_request(&model, &rng));
            check_heap(&model);
        }
    }
}

TEST(every_allocator_serves_random_requests)
{
    for_each_design(serves_random_requests);
}

static void survives_a_full_heap(const allocator_t *allocator, size_t alignment)
{
    model_t model;
    rng_t rng = {7};
    int refusals = 0;
    start(&model, allocator, alignment, 50001);
    for (int step = 0; step < 1500; step++) {
        refusals += !random_request(&model, &rng);
        check_heap(&model);
    }
    CHECK(refusals > 0);
}

TEST(every_allocator_survives_a_full_heap)
{
    for_each_design(survives_a_full_heap);
}

static void refuses_absurd_sizes(const allocator_t *allocator, size_t alignment)
{
    model_t model;
    start(&model, allocator, alignment, GIB);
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
static void forgets_the_last_pass(const allocator_t *allocator, size_t alignment)
{
    model_t first, second;
    start(&first, allocator, alignment, GIB);
    CHECK(memlib_unguard(0));
    rng_t rng = {3};
    for (int step = 0; step < 800; step++)
        CHECK(random_request(&first, &rng));

    memset(mem_heap_lo(), 0xff, mem_heapsize());
    memlib_restart();
    second = (model_t){.allocator = allocator, .alignment = alignment};
    CHECK(allocator->init(&(allocator_config_t){.alignment = alignment}));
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
