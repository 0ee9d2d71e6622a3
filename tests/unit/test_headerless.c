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
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start_heap(designs[i], 16, GIB);
        char *a = allocator->malloc(1), *b = allocator->malloc(48), *c = allocator->malloc(512);
        CHECK(b == a + 16 && c == b + 48);
        CHECK(allocator->malloc(513) == c + 512 + 16); /* the first size that has a header */
    }
}

TEST(headerless_batches_of_every_size_are_marked_in_the_map)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        for (size_t size = 16; size <= 512; size += 16) {
            const allocator_t *allocator = start_heap(designs[i], 16, GIB);
            test_case("%s: %zu bytes", designs[i], size);
            for (int b = 0; b < 3000; b++)
                CHECK(allocator->malloc(size));
            check_sound(allocator);
            CHECK_EQUAL(take_census(allocator, NULL).allocated, 3000);
        }
    }
}

TEST(headerless_small_heaps_of_many_sizes_waste_little)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start_heap(designs[i], 16, GIB);
        size_t total = 0;
        for (size_t size = 16; size <= 2048; size += 16) {
            CHECK(allocator->malloc(size));
            total += size;
        }
        CHECK(mem_heapsize() < total + total / 16);
    }
}

TEST(headerless_swift_rounds_a_class_only_once_its_sizes_differ)
{
    const allocator_t *swift = start_heap("swift", 16, GIB);
    void *page = swift->malloc(4112);
    CHECK_EQUAL(take_census(swift, page).found.capacity, 4112);
    swift->free(page);
    CHECK(swift->malloc(4112) == page);
    swift->free(page);
    CHECK_EQUAL(take_census(swift, swift->malloc(4200)).found.capacity, 4608);
    CHECK_EQUAL(take_census(swift, swift->malloc(4112)).found.capacity, 4608);
    check_sound(swift);
}

TEST(headerless_swift_sorts_freed_long_blocks_before_it_grows)
{
    const allocator_t *swift = start_heap("swift", 16, GIB);
    void *medium = swift->malloc(1000), *large = swift->malloc(100000);
    CHECK(swift->malloc(2000));
    swift->free(medium);
    swift->free(large);
    check_sound(swift);
    CHECK_EQUAL(take_census(swift, NULL).allocated, 1);
    CHECK(swift->malloc(90000) == large);
    CHECK(swift->malloc(1000) == medium);
    check_sound(swift);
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

/* The limit may fall just where the map must be copied, and there is no room for the copy. */
TEST(headerless_heaps_lose_at_most_a_second_map_at_any_limit)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        for (size_t limit = 256 * KIB; limit < 300 * KIB; limit += 1000) {
            const allocator_t *allocator = start_heap(designs[i], 16, limit);
            size_t count = 0;
            while (allocator->malloc(64))
                count++;
            CHECK(64 * count > limit - 2 * (limit / 128) - 2 * KIB);
            check_sound(allocator);
        }
    }
}

TEST(headerless_realloc_shrinks_a_block_in_a_full_heap)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start_heap(designs[i], 16, 64 * KIB);
        void *payload = allocator->malloc(400);
        while (allocator->malloc(16))
            continue;
        CHECK(allocator->realloc(payload, 100) == payload);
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
    char *left = tight->malloc(528), *block = tight->malloc(800);
    CHECK(tight->malloc(800));
    memset(block, 7, 800);
    tight->free(left);
    CHECK(tight->realloc(block, 1200) == left);
    CHECK(left[0] == 7 && left[799] == 7);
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

TEST(headerless_a_large_request_looks_past_many_holes_that_are_too_small)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start_heap(designs[i], 16, 4 * GIB);
        void *blocks[40];
        for (size_t b = 0; b < COUNT_OF(blocks); b++)
            CHECK((blocks[b] = allocator->malloc(b == 20 ? 40 * MIB : 20 * MIB)));
        allocator->free(blocks[20]);
        for (size_t b = 0; b < COUNT_OF(blocks) - 2; b += 2)
            allocator->free(b == 20 ? NULL : blocks[b]);
        size_t before = mem_heapsize();
        CHECK(allocator->malloc(30 * MIB));
        CHECK_EQUAL(mem_heapsize(), before);
    }
}

TEST(headerless_a_giant_heap_grows_while_it_has_no_blocks)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        const allocator_t *allocator = start_heap(designs[i], 16, 64 * GIB);
        for (size_t size = GIB; size <= 8 * GIB; size *= 2) {
            void *payload = allocator->malloc(size);
            CHECK(payload);
            allocator->free(payload);
            check_sound(allocator);
        }
        CHECK(mem_heapsize() < 9 * GIB);
    }
}

/* A heap with one of everything, to be damaged. */
typedef struct {
    const allocator_t *allocator;
    uintptr_t *small, *listed, *large, *last;
    uintptr_t *hole_start, *hole_links; /* the links are next and prev, and then comes the size */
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
    scene.hole_start = (uintptr_t *)(uintptr_t)block.start;
    scene.hole_links = scene.hole_start + block.size / sizeof(uintptr_t) - 3;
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

/* The heap starts with the heads of the bins and the lists. */
static uintptr_t *head_holding(const uintptr_t *first)
{
    uintptr_t *head = mem_heap_lo();
    while (*head != (uintptr_t)first)
        head++;
    return head;
}

TEST(headerless_checkers_notice_damaged_holes_and_lists)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        test_case("%s", designs[i]);
        scene_t s = set_scene(designs[i]);
        check_damage(&s, &s.hole_links[0], 8, "not a hole");
        check_damage(&s, &s.hole_links[1], (uintptr_t)s.large, "prev pointer");
        check_damage(&s, &s.hole_links[2], 256, "does not suit its bin");
        check_damage(&s, s.hole_start, 256, "two ends of a hole");
        check_damage(&s, head_holding(s.hole_links), 0, "occupied bins");
        check_damage(&s, head_holding(s.listed), 0, "do not hold every block");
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

/* Flips the bit of the map for the 16 bytes at an address. */
static void flip_bit(uintptr_t map, const void *address)
{
    size_t unit = heap_offset(address) / 16;
    ((uint8_t *)map)[unit / 8] ^= (uint8_t)(1 << unit % 8);
}

static uintptr_t find_map(const scene_t *scene)
{
    uintptr_t map = 0;
    scene->allocator->walk(note_end, &map);
    return map;
}

static void check_flipped_bit(const scene_t *scene, const void *address, const char *words)
{
    uintptr_t map = find_map(scene);
    flip_bit(map, address);
    const char *complaint = scene->allocator->check();
    CHECK_CONTAINS(complaint ? complaint : "", words);
    flip_bit(map, address);
    check_sound(scene->allocator);
}

TEST(headerless_checkers_notice_a_damaged_map)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        scene_t s = set_scene(designs[i]);
        check_damage(&s, &s.large[-1], 64, "header disagrees");
        check_damage(&s, &s.large[-1], GIB, "header disagrees");
        check_flipped_bit(&s, s.large + 1000, "header disagrees");
        check_flipped_bit(&s, s.large - 1, "two holes are neighbours");
        check_flipped_bit(&s, s.hole_start + 1000, "does not show a hole");
        check_flipped_bit(&s, s.hole_links + 2, "does not show a hole");
        check_flipped_bit(&s, s.small + 7, "starts inside another block");
    }
}

TEST(headerless_checkers_notice_holes_that_did_not_merge)
{
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        scene_t s = set_scene(designs[i]);
        uintptr_t map = find_map(&s);
        flip_bit(map, s.hole_links + 2); /* hides the hole from the block after it */
        s.allocator->free(s.large);
        CHECK(s.allocator->realloc(s.last, 40000) == s.last); /* so that swift releases it */
        flip_bit(map, s.hole_links + 2);
        CHECK_CONTAINS(s.allocator->check(), "two holes are neighbours");
    }
}
