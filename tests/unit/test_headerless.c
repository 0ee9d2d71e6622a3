/* What is particular to tight and swift: their layouts, their deferred merging, giant heaps, and
 * that their checkers can fail. test_allocators.c has the properties of every design. */
#include "harness/base/rng.h"
#include "tests/unit/heaps.h"

#include <string.h>

static const char *const designs[] = {"tight", "swift"};

static void check_sound(const allocator_t *allocator)
{
    const char *complaint = allocator->check();
    CHECK_TEXT(complaint ? complaint : "", "");
}

typedef struct {
    const void *payload;
    allocator_block_t found;
    size_t allocated;
} census_t;

static void count_block(const allocator_block_t *block, void *context)
{
    census_t *census = context;
    census->allocated += block->allocated;
    if (block->payload == census->payload)
        census->found = *block;
}

static census_t take_census(const allocator_t *allocator, const void *payload)
{
    census_t census = {.payload = payload};
    allocator->walk(count_block, &census);
    return census;
}

TEST(headerless_blocks_lie_end_to_end)
{
    const allocator_t *tight = start_heap("tight", 16, GIB);
    char *a = tight->malloc(1), *b = tight->malloc(48), *c = tight->malloc(1024);
    CHECK(b == a + 16 && c == b + 48);
    CHECK(tight->malloc(1025) == c + 1024 + 16); /* the first size that has a header */

    const allocator_t *swift = start_heap("swift", 16, GIB);
    a = swift->malloc(48);
    for (size_t i = 1; i < 16; i++)
        CHECK(swift->malloc(33 + i) == a + 48 * i);
    CHECK(swift->malloc(16) == a + 3 * 256);
}

TEST(headerless_least_block_is_what_the_walker_finds)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        for (size_t alignment = 8; alignment <= 4096; alignment *= 2) {
            for (size_t size = 1; size < 400000; size += 1 + size / 9) {
                test_case("%s: %zu bytes at alignment %zu", designs[i], size, alignment);
                const allocator_t *allocator = start_heap(designs[i], alignment, GIB);
                void *payload = allocator->malloc(size);
                allocator_block_t block = take_census(allocator, payload).found;
                CHECK((uintptr_t)payload % alignment == 0);
                CHECK(block.allocated && block.capacity >= size);
                allocator_config_t config = {.alignment = alignment};
                CHECK_EQUAL(block.size, allocator->least_block(&config, size));
                check_sound(allocator);
            }
        }
    }
}

TEST(headerless_small_blocks_merge_before_the_heap_grows)
{
    static void *blocks[6000];
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        const allocator_t *allocator = start_heap(designs[i], 16, GIB);
        rng_t rng = {i};
        size_t total = 0;
        for (size_t b = 0; b < COUNT_OF(blocks); b++) {
            size_t size = 1 + rng_below(&rng, 600), other = rng_below(&rng, b + 1);
            blocks[b] = blocks[other];
            blocks[other] = allocator->malloc(size);
            total += size;
        }
        CHECK(allocator->malloc(70000)); /* keeps the others from the wilderness */
        for (size_t b = 0; b < COUNT_OF(blocks); b++)
            allocator->free(blocks[b]);
        CHECK_EQUAL(take_census(allocator, NULL).allocated, 1);

        size_t before = mem_heapsize();
        CHECK(allocator->malloc(total));
        CHECK_EQUAL(mem_heapsize(), before);
        check_sound(allocator);
    }
}

TEST(headerless_heaps_stop_growing_when_only_the_sizes_change)
{
    static void *blocks[4096];
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        const allocator_t *allocator = start_heap(designs[i], 16, GIB);
        rng_t rng = {5};
        for (int phase = 0; phase < 200; phase++) {
            size_t size = (64 + rng_below(&rng, 64)) << rng_below(&rng, 10);
            size_t count = 256 * KIB / size;
            for (size_t b = 0; b < count; b++)
                blocks[b] = allocator->malloc(size);
            for (size_t b = 0; b < count; b++)
                allocator->free(blocks[b]);
        }
        CHECK(mem_heapsize() < 512 * KIB);
    }
}

TEST(headerless_heaps_fill_up_to_their_limit)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        const allocator_t *allocator = start_heap(designs[i], 16, MIB);
        size_t count = 0;
        while (allocator->malloc(64))
            count++;
        CHECK(64 * count > MIB - MIB / 128 - 2 * KIB);
        check_sound(allocator);
    }
}

TEST(headerless_realloc_grows_the_last_block_in_place)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        const allocator_t *allocator = start_heap(designs[i], 16, GIB);
        void *payload = allocator->malloc(40000);
        for (size_t size = 40000; size < MIB; size += 1000)
            CHECK(allocator->realloc(payload, size) == payload);
        CHECK(allocator->realloc(payload, 50000) == payload);
        CHECK(allocator->malloc(MIB / 2) && mem_heapsize() < MIB + MIB / 16);
        check_sound(allocator);
    }
}

TEST(headerless_realloc_in_tight_slides_into_the_hole_on_its_left)
{
    const allocator_t *tight = start_heap("tight", 16, GIB);
    char *left = tight->malloc(512), *block = tight->malloc(800);
    CHECK(tight->malloc(800));
    memset(block, 7, 800);
    tight->free(left);
    CHECK(tight->realloc(block, 1200) == left + 16);
    CHECK(left[16] == 7 && left[16 + 799] == 7);
    check_sound(tight);
}

TEST(headerless_tight_keeps_alternating_sizes_apart)
{
    static void *larger_ones[3000];
    const allocator_t *tight = start_heap("tight", 16, GIB);
    for (size_t b = 0; b < COUNT_OF(larger_ones); b++) {
        CHECK(tight->malloc(48));
        larger_ones[b] = tight->malloc(320);
    }
    size_t before = mem_heapsize();
    for (size_t b = 0; b < COUNT_OF(larger_ones); b++)
        tight->free(larger_ones[b]);
    for (size_t b = 0; b < COUNT_OF(larger_ones) / 2; b++)
        CHECK(tight->malloc(400));
    CHECK_EQUAL(mem_heapsize(), before);
}

/* The map of this heap is 128 MiB, and is moved block by block. */
TEST(headerless_blocks_survive_the_growth_of_a_giant_heap)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        const allocator_t *allocator = start_heap(designs[i], 16, 64 * GIB);
        void *blocks[48];
        size_t sizes[COUNT_OF(blocks)];
        rng_t rng = {9};
        for (size_t b = 0; b < COUNT_OF(blocks); b++) {
            sizes[b] = b % 3 ? rng_heavy_tail(&rng, 1, 90000, 50) : GIB + rng_below(&rng, MIB);
            CHECK((blocks[b] = allocator->malloc(sizes[b])));
        }
        for (size_t b = 0; b < COUNT_OF(blocks); b += 2)
            allocator->free(blocks[b]);
        CHECK(allocator->malloc(8 * GIB));
        check_sound(allocator);
        CHECK_EQUAL(take_census(allocator, NULL).allocated, COUNT_OF(blocks) / 2 + 1);
        for (size_t b = 1; b < COUNT_OF(blocks); b += 2)
            CHECK(take_census(allocator, blocks[b]).found.capacity >= sizes[b]);
    }
}

/* A heap with one of everything, to be damaged. */
typedef struct {
    const allocator_t *allocator;
    uintptr_t *small, *listed, *hole, *large, *last;
    size_t hole_words;
} scene_t;

static scene_t set_scene(const char *name)
{
    const allocator_t *allocator = start_heap(name, 16, GIB);
    scene_t scene = {.allocator = allocator};
    scene.small = allocator->malloc(64);
    scene.listed = allocator->malloc(32);
    void *freed = allocator->malloc(50000);
    scene.large = allocator->malloc(60000);
    allocator_block_t block = take_census(allocator, freed).found;
    scene.hole = (uintptr_t *)(uintptr_t)block.start;
    scene.hole_words = block.size / sizeof(uintptr_t);
    allocator->free(freed);
    scene.last = allocator->malloc(70000); /* only now does swift release the freed block */
    allocator->free(scene.listed);
    check_sound(allocator);
    return scene;
}

static void check_damage(const scene_t *scene, uintptr_t *word, uintptr_t value, const char *words)
{
    uintptr_t sound = *word;
    *word = value;
    const char *complaint = scene->allocator->check();
    CHECK_CONTAINS(complaint ? complaint : "", words);
    *word = sound;
    check_sound(scene->allocator);
}

/* The heap starts with the bins. */
static uintptr_t *bin_holding(const uintptr_t *hole)
{
    uintptr_t *bin = mem_heap_lo();
    while (*bin != (uintptr_t)hole)
        bin++;
    return bin;
}

TEST(headerless_checkers_notice_damaged_holes_and_lists)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        scene_t s = set_scene(designs[i]);
        check_damage(&s, &s.hole[0], 8, "not a hole");
        check_damage(&s, &s.hole[1], (uintptr_t)s.large, "prev pointer");
        check_damage(&s, &s.hole[2], 256, "does not suit its bin");
        check_damage(&s, &s.hole[s.hole_words - 1], 256, "two ends of a hole");
        check_damage(&s, bin_holding(s.hole), 0, "occupied bins");
        check_damage(&s, s.listed, 8, "not a block");
        check_damage(&s, s.listed, (uintptr_t)s.small, "list for another size");

        s.allocator->free(s.listed);
        CHECK_CONTAINS(s.allocator->check(), "freed twice");

        s = set_scene(designs[i]);
        CHECK(mem_sbrk(16) != MEM_SBRK_FAILED);
        CHECK_CONTAINS(s.allocator->check(), "not at the end of the heap");
    }
}

/* The map follows the last block that the walker reports. */
static void note_end(const allocator_block_t *block, void *context)
{
    *(uintptr_t *)context = (uintptr_t)block->start + block->size;
}

/* The word of the map that covers an address. In both designs a word covers 1 KiB. */
static uintptr_t *map_word(const scene_t *scene, const void *address)
{
    uintptr_t map = 0;
    scene->allocator->walk(note_end, &map);
    return (uintptr_t *)map + ((uintptr_t)address - (uintptr_t)scene->small) / KIB;
}

TEST(headerless_checker_of_tight_notices_a_damaged_map)
{
    scene_t s = set_scene("tight");
    check_damage(&s, &s.large[-1], 64, "header disagrees");
    check_damage(&s, &s.large[-1], GIB, "header disagrees");
    check_damage(&s, map_word(&s, s.hole + s.hole_words - 1), UINTPTR_MAX, "does not show a hole");
    uintptr_t *first = map_word(&s, s.small);
    check_damage(&s, first, *first & ~(uintptr_t)8, "starts inside another block");
    check_damage(&s, bin_holding(s.listed), 0, "do not hold every block");
}

TEST(headerless_checker_of_swift_notices_a_damaged_map)
{
    scene_t s = set_scene("swift");
    check_damage(&s, map_word(&s, s.hole), 0, "does not show a hole");
    uintptr_t *first = map_word(&s, s.small), *large = map_word(&s, s.large);
    check_damage(&s, large, *large | 0x0100010001000100, "no run where one should start");
    check_damage(&s, first, *first ^ 0x1000000, "pages of a run disagree");
    s.listed[2] = s.listed[0];
    check_damage(&s, s.listed, (uintptr_t)(s.listed + 2), "starts inside another block");
}

TEST(headerless_checker_of_swift_notices_holes_that_did_not_merge)
{
    scene_t s = set_scene("swift");
    size_t page = ((uintptr_t)s.large - (uintptr_t)s.small) / 256 - 1;
    uint8_t *kind = (uint8_t *)map_word(&s, s.small) + 2 * page, sound = *kind;
    *kind = 0; /* hides the hole from the block after it */
    s.allocator->free(s.large);
    CHECK(s.allocator->realloc(s.last, 40000) == s.last);
    *kind = sound;
    CHECK_CONTAINS(s.allocator->check(), "two holes are neighbours");
}
