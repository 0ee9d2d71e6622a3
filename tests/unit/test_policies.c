/* The lectures' worked examples, and what each key does, through the real allocators. */
#include "tests/unit/heaps.h"

#include <stdlib.h>

#define IMPLICIT "implicit-first:footer=none:coalesce=none"
#define EXPLICIT "explicit-lifo:footer=none:coalesce=right"

/* Alignment 8, and a heap of fixed size: it is all taken at the first request. */
static const allocator_t *start_fixed(const char *design, size_t size)
{
    char *name = text_format("%s:grow=%zu", design, size);
    const allocator_t *allocator = start_heap(name, 8, size);
    free(name);
    return allocator;
}

static void *place(const allocator_t *allocator, size_t size, size_t offset)
{
    void *payload = allocator->malloc(size);
    CHECK_EQUAL(heap_offset(payload), offset);
    return payload;
}

TEST(lecture_bump_never_reuses)
{
    const allocator_t *bump = start_heap("bump", 8, 40);
    place(bump, 8, 0);
    void *b = place(bump, 4, 8);
    place(bump, 24, 16);
    bump->free(b);
    CHECK(!bump->malloc(8));
}

TEST(lecture_implicit_reuses_a_hole_that_fits)
{
    const allocator_t *allocator = start_fixed(IMPLICIT, 80);
    void *a = place(allocator, 4, 8), *b = place(allocator, 8, 24);
    place(allocator, 4, 40);
    allocator->free(b);
    place(allocator, 8, 24);
    allocator->free(a);
    place(allocator, 24, 56);
    CHECK_HEAP(allocator, "[8 free][8 used][8 used][24 used]");
}

TEST(lecture_implicit_splits)
{
    const allocator_t *allocator = start_fixed(IMPLICIT, 96);
    place(allocator, 16, 8);
    place(allocator, 8, 32);
    place(allocator, 24, 48);
    CHECK_HEAP(allocator, "[16 used][8 used][24 used][16 free]");
}

TEST(lecture_script_pads_and_grows_in_place)
{
    for (int i = 0; i < 2; i++) {
        const allocator_t *allocator = start_fixed(i ? EXPLICIT : IMPLICIT, 256);
        place(allocator, 24, 8);
        void *one = place(allocator, 20, 40), *two = place(allocator, 16, 72);
        allocator->free(one);
        void *three = place(allocator, 32, 96);
        place(allocator, 12, 40);
        allocator->free(three);
        CHECK(allocator->realloc(two, 60) == two);
        CHECK_HEAP(allocator, "[24 used][24 used][64 used][112 free]");
    }
}

TEST(lecture_first_fit_and_best_fit)
{
    const allocator_t *first = start_fixed(IMPLICIT, 72);
    void *a = first->malloc(24), *b = first->malloc(16);
    first->malloc(8);
    first->free(a);
    first->free(b);
    CHECK_HEAP(first, "[24 free][16 free][8 used]");
    place(first, 8, 8);
    CHECK_HEAP(first, "[8 used][8 free][16 free][8 used]");

    const allocator_t *best = start_fixed("implicit-best:footer=none:coalesce=none", 64);
    a = best->malloc(24);
    b = best->malloc(8);
    best->malloc(8);
    best->free(a);
    best->free(b);
    CHECK_HEAP(best, "[24 free][8 free][8 used]");
    place(best, 8, 40);
    CHECK_HEAP(best, "[24 free][8 used][8 used]");
}

TEST(lecture_explicit_coalesces_and_reallocates_rightwards)
{
    const allocator_t *allocator = start_fixed(EXPLICIT, 80);
    void *b = allocator->malloc(24), *hole = allocator->malloc(16);
    allocator->malloc(16);
    allocator->free(hole);
    CHECK_HEAP(allocator, "[24 used][16 free][16 used]");
    allocator->free(b);
    CHECK_HEAP(allocator, "[48 free][16 used]");

    start_fixed(EXPLICIT, 88);
    void *a = allocator->malloc(16);
    hole = allocator->malloc(32);
    allocator->malloc(16);
    allocator->free(hole);
    CHECK_HEAP(allocator, "[16 used][32 free][16 used]");
    CHECK(allocator->realloc(a, 24) == a);
    CHECK_HEAP(allocator, "[24 used][24 free][16 used]");
}

TEST(lecture_smallest_blocks)
{
    static const struct {
        const char *name;
        size_t alignment, smallest;
    } cases[] = {{IMPLICIT ":tag=16", 8, 32},
                 {IMPLICIT ":tag=16", 16, 32},
                 {"explicit-lifo:tag=16", 8, 48},
                 {"explicit-lifo:tag=16", 16, 48},
                 {"implicit-first:footer=free", 16, 16},
                 {"explicit-lifo:footer=free", 8, 32},
                 {"implicit-first", 8, 24},
                 {EXPLICIT, 8, 24}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *allocator = start_heap(cases[i].name, cases[i].alignment, GIB);
        allocator_config_t config = config_for(cases[i].name, cases[i].alignment);
        CHECK_EQUAL(allocator->least_block(&config, 1), cases[i].smallest);
        place(allocator, 1, heap_offset(allocator->malloc(1)) + cases[i].smallest);
    }
}

TEST(policy_coalesce_decides_what_merges)
{
    static const struct {
        const char *name, *after_frees;
        bool fits;
    } cases[] = {
        {"explicit-addr:coalesce=both", "[80 free][16 used]", true},
        {"explicit-addr:coalesce=right", "[16 free][48 free][16 used]", false},
        {"explicit-addr:coalesce=deferred", "[16 free][16 free][16 free][16 used]", true},
        {"explicit-addr:coalesce=none", "[16 free][16 free][16 free][16 used]", false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *allocator = start_fixed(cases[i].name, 128);
        void *a = allocator->malloc(16), *b = allocator->malloc(16), *c = allocator->malloc(16);
        allocator->malloc(16);
        allocator->free(a);
        allocator->free(c);
        allocator->free(b);
        CHECK_HEAP(allocator, cases[i].after_frees);
        CHECK(allocator->malloc(80) == (cases[i].fits ? a : NULL));
    }
}

TEST(policy_split_decides_what_is_left_over)
{
    static const struct {
        const char *name;
        size_t size;
        const char *heap;
    } cases[] = {
        {IMPLICIT, 48, "[56 used]"},
        {IMPLICIT ":split=0", 48, "[48 used][0 free]"},
        {EXPLICIT ":split=0", 40, "[40 used][8 free]"},
        {IMPLICIT ":split=32", 24, "[24 used][24 free]"},
        {IMPLICIT ":split=33", 24, "[56 used]"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *allocator = start_fixed(cases[i].name, 64);
        allocator->malloc(cases[i].size);
        CHECK_HEAP(allocator, cases[i].heap);
    }
}

TEST(policy_realloc_and_grow)
{
    const allocator_t *allocator = start_heap("implicit-first:realloc=move:grow=0", 8, GIB);
    CHECK(allocator->realloc(allocator->malloc(64), 8));
    CHECK_HEAP(allocator, "[64 free][8 used]");
    start_heap("implicit-first:grow=1001", 8, GIB);
    allocator->malloc(8);
    CHECK_EQUAL(mem_heapsize(), 1008);
}

TEST(policy_fit_picks_its_own_hole)
{
    static const struct {
        const char *name;
        size_t hole;
    } cases[] = {{"explicit-addr:fit=first:grow=0", 0},
                 {"explicit-addr:fit=next:grow=0", 2},
                 {"explicit-addr:fit=best:grow=0", 3}};
    static const size_t sizes[] = {64, 256, 96, 32};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *allocator = start_heap(cases[i].name, 16, GIB);
        void *holes[COUNT_OF(sizes)];
        for (size_t h = 0; h < COUNT_OF(sizes); h++) {
            holes[h] = allocator->malloc(sizes[h]);
            allocator->malloc(16);
        }
        for (size_t h = 0; h < COUNT_OF(sizes); h++)
            allocator->free(holes[h]);
        CHECK(allocator->malloc(256) == holes[1]);
        CHECK(allocator->malloc(32) == holes[cases[i].hole]);
    }
}
