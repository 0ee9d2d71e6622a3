/* The default layout of the implicit and explicit designs, to the byte. */
#include "tests/unit/heaps.h"

static const allocator_t *start(const char *name)
{
    return start_heap(name, 16, GIB);
}

static const char *const designs[] = {"implicit-first", "implicit-next", "implicit-best",
                                      "explicit-lifo", "explicit-addr"};

TEST(blocks_have_two_tags_and_at_least_32_bytes)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start(designs[i]);
        char *a = allocator->malloc(1), *b = allocator->malloc(17), *c = allocator->malloc(16);
        CHECK(a == (char *)mem_heap_lo() + 16 && b == a + 32 && c == b + 48);
        CHECK_EQUAL(mem_heapsize(), 8 + 4096);
        CHECK(allocator->malloc(8000) == c + 32); /* growth merges with the free last block */
        CHECK_EQUAL(mem_heapsize(), 8 + 4096 + 8016);
    }
}

TEST(neighbours_coalesce_and_realloc_stays_in_place)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start(designs[i]);
        char *blocks[4];
        for (size_t b = 0; b < 4; b++)
            blocks[b] = allocator->malloc(1008);
        allocator->free(blocks[0]);
        allocator->free(blocks[2]);
        allocator->free(blocks[1]);
        CHECK(allocator->malloc(3056) == blocks[0]);
        CHECK(allocator->realloc(blocks[0], 16) == blocks[0]);
        CHECK(allocator->realloc(blocks[0], 2032) == blocks[0]);
        CHECK(allocator->malloc(1008) == blocks[2]);
        CHECK_EQUAL(mem_heapsize(), 8 + 4096);
    }
}

TEST(each_policy_picks_its_own_hole)
{
    static const size_t sizes[] = {96, 16, 48, 16, 80, 16, 112, 16};
    static const size_t chosen[] = {0, 8, 2, 4, 0}; /* by design; 8 is the end of the heap */
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start(designs[i]);
        char *blocks[9];
        for (size_t b = 0; b < 8; b++)
            blocks[b] = allocator->malloc(sizes[b]);
        blocks[8] = blocks[7] + 32;
        allocator->free(blocks[6]);
        allocator->free(blocks[0]);
        allocator->free(blocks[2]);
        allocator->free(blocks[4]);
        CHECK(allocator->malloc(40) == blocks[chosen[i]]);
    }
}

TEST(the_heap_checker_notices_damage)
{
    static const struct {
        int word; /* from the payload of a free 64-byte block */
        uint64_t value;
        const char *complaint;
    } cases[] = {
        {-1, 24, "impossible size"}, {-1, GIB, "runs past the break"},   {6, 65, "footer differs"},
        {0, 8, "not a block"},       {0, 0, "does not hold every free"}, {1, 8, "prev pointer"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *allocator = start("explicit-lifo");
        uint64_t *payload = allocator->malloc(48);
        allocator->malloc(48);
        allocator->free(payload);
        CHECK(!allocator->check());
        payload[cases[i].word] = cases[i].value;
        CHECK_CONTAINS(allocator->check(), cases[i].complaint);
    }
}
