/* What sets each design apart, and that each one's checker can fail. */
#include "tests/unit/heaps.h"

#include <string.h>

TEST(lecture_buddy_halves_and_merges_again)
{
    const allocator_t *buddy = start_heap("buddy", 16, GIB);
    buddy->free(buddy->malloc(60000));
    CHECK_HEAP(buddy, "[65528 free]"); /* each block less its header */
    void *payload = buddy->malloc(16000);
    CHECK_HEAP(buddy, "[16376 used][16376 free][32760 free]");
    buddy->free(payload);
    CHECK_HEAP(buddy, "[65528 free]");
}

TEST(design_buddy_merges_only_buddies_and_doubles_in_place)
{
    const allocator_t *buddy = start_heap("buddy", 16, GIB);
    void *blocks[4];
    for (size_t i = 0; i < 4; i++)
        blocks[i] = buddy->malloc(24);
    buddy->free(blocks[1]);
    buddy->free(blocks[2]);
    CHECK_HEAP(buddy, "[24 used][24 free][24 free][24 used]");
    buddy->free(blocks[3]);
    CHECK(buddy->realloc(blocks[0], 500) == blocks[0]);
    CHECK_HEAP(buddy, "[504 used]");
}

TEST(design_bitmap_has_no_headers_and_takes_the_first_hole)
{
    const allocator_t *bitmap = start_heap("bitmap", 16, GIB);
    char *a = bitmap->malloc(16), *b = bitmap->malloc(17), *c = bitmap->malloc(1);
    CHECK(heap_offset(a) == 0 && b == a + 16 && c == b + 32);
    bitmap->free(a);
    bitmap->free(b);
    CHECK(bitmap->malloc(49) == c + 16 && bitmap->malloc(48) == a);

    char *large = bitmap->malloc(MIB); /* many groups, and a new map */
    bitmap->free(large);
    CHECK(heap_offset(bitmap->malloc(MIB)) <= heap_offset(large) && !bitmap->check());
}

/* Frees blocks of these sizes with a live one after each, and says which of them serves `size`. */
static size_t hole_chosen(const char *name, const size_t sizes[4], size_t size)
{
    const allocator_t *allocator = start_heap(name, 16, GIB);
    void *holes[4];
    allocator->free(allocator->malloc(MIB));
    for (size_t i = 0; i < 4; i++) {
        holes[i] = allocator->malloc(sizes[i]);
        allocator->malloc(1);
    }
    for (size_t i = 0; i < 4; i++)
        allocator->free(holes[i]);
    void *payload = allocator->malloc(size);
    size_t chosen = 0;
    while (chosen < 4 && holes[chosen] != payload)
        chosen++;
    return chosen;
}

TEST(design_each_index_by_size_picks_its_own_hole)
{
    static const size_t sizes[] = {1100, 1200, 1900, 1030};
    CHECK_EQUAL(hole_chosen("tree", sizes, 1090), 0);       /* the best */
    CHECK_EQUAL(hole_chosen("tlsf", sizes, 1090), 1);       /* from the next column */
    CHECK_EQUAL(hole_chosen("segregated", sizes, 1090), 2); /* the newest in the class that fits */
}

TEST(design_the_last_block_grows_with_the_heap)
{
    static const char *const names[] = {"bitmap", "segregated", "tree", "tlsf"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const allocator_t *allocator = start_heap(names[i], 16, GIB);
        void *payload = allocator->malloc(1000);
        for (size_t size = 1000; size < MIB; size += 1000)
            CHECK((payload = allocator->realloc(payload, size)) != NULL);
        CHECK(mem_heapsize() < 2 * MIB);
    }
}

/* Six blocks of 64 bytes or so, of which the second and the fifth are freed. Gives the fifth. */
static uint64_t *heap_with_holes(const allocator_t *allocator)
{
    uint64_t *payloads[6];
    for (size_t i = 0; i < 6; i++)
        payloads[i] = memset(allocator->malloc(48), 0, 48);
    allocator->free(payloads[1]);
    allocator->free(payloads[4]);
    CHECK(!allocator->check());
    return payloads[4];
}

TEST(design_checkers_notice_a_damaged_block)
{
    static const struct {
        const char *name;
        int word; /* from the payload of the free block */
        uint64_t value;
        const char *complaint;
    } cases[] = {
        {"segregated", 0, 0, "do not hold every free block"},
        {"segregated", 0, 8, "not a block"},
        {"segregated", 1, 8, "prev pointer"},
        {"segregated", 6, 32, "footer differs"},
        {"segregated", 7, 65, "whether its left neighbour is free"},
        {"tlsf", 0, 0, "do not hold every free block"},
        {"tlsf", 0, 8, "not a block"},
        {"tree", 0, 8, "not a block"},
        {"tree", -1, 8, "impossible size"},
        {"buddy", -1, 96, "impossible size"},
        {"buddy", -1, 512, "not at a multiple of its size"},
        {"buddy", -1, 256, "runs past the break"},
        {"buddy", 7, 64, "two buddies are both free"},
        {"buddy", -1, 65, "an allocated block is on a free list"},
        {"buddy", 0, 0, "do not hold every free block"},
        {"mark-sweep", 0, 0, "do not hold every free block"},
        {"mark-sweep", -2, 0, "footer differs"}, /* a mark that was left behind */
        {"implicit-next", -1, 24, "impossible size"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *allocator = start_heap(cases[i].name, 16, GIB);
        test_case("%s, case %zu", cases[i].name, i);
        heap_with_holes(allocator)[cases[i].word] = cases[i].value;
        CHECK(allocator->check());
        CHECK_CONTAINS(allocator->check(), cases[i].complaint);
    }
}

TEST(design_checkers_notice_a_damaged_index)
{
    const allocator_t *allocator = start_heap("segregated", 16, GIB);
    heap_with_holes(allocator);
    ((void **)mem_heap_lo())[64 / 16] = NULL;
    CHECK_CONTAINS(allocator->check(), "wrong about whether a free list is empty");

    allocator = start_heap("tlsf", 16, GIB);
    heap_with_holes(allocator);
    ((uint8_t *)mem_heap_lo())[8 + 1] |= 0x80; /* a column of row 1 */
    CHECK_CONTAINS(allocator->check(), "a row's bitmap is wrong");
    *(uint64_t *)mem_heap_lo() = 0;
    CHECK_CONTAINS(allocator->check(), "the bitmap of rows is wrong");

    allocator = start_heap("tree", 16, GIB);
    uint64_t *node = heap_with_holes(allocator);
    node[0] = (uintptr_t)(node - 1);
    CHECK_CONTAINS(allocator->check(), "out of order");
}

TEST(design_bitmap_checker_notices_a_damaged_map)
{
    enum { USED = 0, LAST = 32, BOUNDS = 64 }; /* words of a map of one group */
    static const struct {
        int word;
        uint64_t flipped;
        const char *complaint;
    } cases[] = {{LAST, 1 << 3, "a free chunk is marked as the last"},
                 {LAST, 1 << 2, "a block has no last chunk"},
                 {USED + 31, 1, "past the break"},
                 {USED, (uint64_t)1 << 33, "does not show itself"},
                 {BOUNDS, 32, "longer than its group's bound"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const allocator_t *bitmap = start_heap("bitmap", 16, GIB);
        heap_with_holes(bitmap);
        uint64_t *map = (uint64_t *)mem_heap_lo() + 512 / 8; /* after the first growth */
        map[cases[i].word] ^= cases[i].flipped;
        CHECK(bitmap->check());
        CHECK_CONTAINS(bitmap->check(), cases[i].complaint);
    }
}

TEST(design_checkers_notice_a_break_that_has_moved)
{
    static const char *const names[] = {"bump", "implicit-first", "explicit-lifo", "bitmap", "tree",
                                        "tlsf", "segregated",     "mark-sweep",    "buddy"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const allocator_t *allocator = start_heap(names[i], 16, GIB);
        heap_with_holes(allocator);
        mem_sbrk(8);
        CHECK(allocator->check());
    }
}
