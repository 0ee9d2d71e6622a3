/* The collector with roots. Without them, test_allocators.c covers it. */
#include "harness/base/rng.h"
#include "tests/unit/heaps.h"

#include <string.h>

#define ROOTS 32

static void *roots[ROOTS];
static const allocator_t *collector;

static void start(size_t alignment, size_t limit)
{
    collector = builtin_find("mark-sweep");
    memset(roots, 0, sizeof roots);
    allocator_config_t config = {.alignment = alignment, .roots = roots, .root_count = ROOTS};
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, limit) && memlib_unguard(0) && collector->init(&config));
}

/* A request that no heap here can hold forces a collection. Gives the bytes that it reclaimed. */
static size_t collect(void)
{
    size_t before = collector->collected().bytes_reclaimed;
    CHECK(!collector->malloc(2 * GIB) && !collector->check());
    return collector->collected().bytes_reclaimed - before;
}

/* A block of 64 bytes. */
static void **node(void *points_to)
{
    void **payload = collector->malloc(48);
    CHECK(payload && !payload[0] && !payload[5]);
    payload[5] = points_to;
    return payload;
}

TEST(collector_keeps_a_cycle_until_its_root_goes)
{
    start(16, GIB);
    void **first = roots[0] = node(NULL);
    roots[0] = node(roots[0]);
    first[5] = roots[0] = node(roots[0]);
    node(first); /* garbage, whatever it points to */
    CHECK_EQUAL(collect(), 64);
    CHECK_EQUAL(collect(), 0);
    roots[0] = NULL;
    CHECK_EQUAL(collect(), 3 * 64);
    CHECK(node(NULL) == first); /* and zeroed again */
}

TEST(collector_follows_interior_pointers_but_not_those_to_tags)
{
    static const struct {
        int offset;
        bool kept;
    } cases[] = {{0, true}, {1, true}, {47, true}, {48, true}, {49, false}, {-1, false}};
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        start(16, GIB);
        if (i % 2) /* large enough for a card table */
            roots[1] = collector->malloc(100000);
        void **holder = roots[0] = node(NULL);
        holder[2] = (char *)node(NULL) + cases[i / 2].offset;
        CHECK_EQUAL(collect(), cases[i / 2].kept ? 0 : 64);
    }
}

TEST(collector_marks_a_million_block_list_in_few_collections)
{
    start(16, GIB);
    for (int i = 0; i < 1000000; i++) {
        void **cell = collector->malloc(16);
        CHECK(cell);
        *cell = roots[0];
        roots[0] = cell;
    }
    CHECK(collector->collected().collections < 50);
    CHECK_EQUAL(collector->collected().bytes_reclaimed + collect(), 0);
    roots[0] = NULL;
    CHECK(collect() >= 32 * 1000000);
}

TEST(collector_reuses_garbage_instead_of_growing)
{
    start(16, GIB);
    for (size_t i = 0; i < 100000; i++)
        roots[i % ROOTS] = collector->malloc(1000);
    CHECK(mem_heapsize() < 2 * ROOTS * 1024);
}

typedef struct cell {
    struct cell *fields[2];
    uint64_t stamps[2]; /* of the cells that the fields point to */
    uint64_t stamp;
} cell_t;

/* A cell that was swept and used again would have another stamp. */
static void check_reachable(const cell_t *cell, int depth)
{
    for (size_t f = 0; depth > 0 && f < 2; f++) {
        if (cell->fields[f]) {
            CHECK_EQUAL(cell->fields[f]->stamp, cell->stamps[f]);
            check_reachable(cell->fields[f], depth - 1);
        }
    }
}

TEST(collector_keeps_what_a_random_program_can_reach)
{
    for (size_t alignment = 8; alignment <= 128; alignment *= 4) {
        start(alignment, 300001);
        rng_t rng = {alignment};
        for (uint64_t step = 1; step <= 20000; step++) {
            size_t r = rng_below(&rng, ROOTS), size = rng_heavy_tail(&rng, 40, 4000, 50);
            cell_t *cell = roots[r], *other = roots[rng_below(&rng, ROOTS)];
            if (cell && other && rng_percent(&rng, 35)) {
                cell->fields[step % 2] = other;
                cell->stamps[step % 2] = other->stamp;
            } else if (cell && rng_percent(&rng, 20)) {
                uint64_t stamp = cell->stamp;
                cell = roots[r] = collector->realloc(cell, size);
                CHECK(cell && cell->stamp == stamp);
            } else {
                cell = roots[r] =
                    step % 9 ? collector->malloc(size) : collector->memalign(256, size);
                CHECK(cell);
                cell->stamp = step;
            }
            check_reachable(cell, 6);
        }
        CHECK(collector->collected().collections > 10 && !collector->check());
    }
}
