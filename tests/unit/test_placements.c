/* Where every built-in puts its blocks, to the byte. Published utilizations and grades rest on
 * these placements, so a digest here changes only when a design is meant to. */
#include "harness/base/rng.h"
#include "tests/unit/heaps.h"

#include <stdlib.h>
#include <string.h>

#define SLOTS 100
#define REQUESTS 2000
/* The requests overfill this, so that growth fails and falls back. */
#define SMALL_HEAP 50001

static uint64_t digest_add(uint64_t digest, uint64_t value)
{
    return mix64(digest + value + 1);
}

/* Makes one request of any kind, and returns what the allocator gave, if anything. */
static void *random_request(const allocator_t *allocator, void **slots, rng_t *rng)
{
    void **slot = &slots[rng_below(rng, SLOTS)], *payload;
    size_t size = rng_heavy_tail(rng, 1, 12000, 88), boundary = (size_t)8 << rng_below(rng, 7);
    if (*slot && rng_percent(rng, 55)) {
        allocator->free(*slot);
        *slot = NULL;
        return NULL;
    }
    if (*slot)
        payload = allocator->realloc(*slot, size);
    else if (allocator->memalign && rng_percent(rng, 10))
        payload = allocator->memalign(boundary, size);
    else
        payload = allocator->malloc(size);
    if (payload)
        *slot = payload;
    return payload;
}

/* A digest of every address and heap size in one pass, on the heap that is open. */
static uint64_t digest_pass(const allocator_t *allocator, allocator_config_t config, uint64_t seed)
{
    void *slots[SLOTS] = {0};
    config.roots = slots;
    config.root_count = SLOTS;
    memlib_restart();
    CHECK(allocator->init(&config));

    rng_t rng = {seed};
    uint64_t digest = 0;
    for (int i = 0; i < REQUESTS; i++) {
        void *payload = random_request(allocator, slots, &rng);
        digest = digest_add(digest, payload ? heap_offset(payload) : UINT64_MAX);
        digest = digest_add(digest, mem_heapsize());
    }
    return digest;
}

/* The same for one pass with room to spare and one without. */
static uint64_t digest_passes(const allocator_t *allocator, allocator_config_t config,
                              uint64_t seed)
{
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, GIB) && memlib_unguard(0));
    uint64_t roomy = digest_pass(allocator, config, seed);
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, SMALL_HEAP) && memlib_unguard(0));
    return digest_add(roomy, digest_pass(allocator, config, seed));
}

static uint64_t digest_design(const char *name, size_t alignment)
{
    test_case("%s at alignment %zu", name, alignment);
    return digest_passes(builtin_find(name), config_for(name, alignment), 1);
}

static const struct {
    const char *name;
    uint64_t at_8, at_16; /* by alignment */
} pinned[] = {
    {"bump", 0xcffc3125ea423df1, 0x64c9c933c23b5d15},
    {"implicit-first", 0xe22e02823d334fb8, 0x17564842ca9a289e},
    {"implicit-next", 0xcfd966210879748a, 0xd89db989fb6d0bbd},
    {"implicit-best", 0x4e60d8df297339b1, 0x32a3c89549a5d106},
    {"explicit-lifo", 0x6328984c9521f8ad, 0xdcbae8687c08086a},
    {"explicit-addr", 0x8d8458a0b39bd71a, 0x17564842ca9a289e},
    {"bitmap", 0xa9de29dc4059597a, 0x5b56842fcd18e708},
    {"segregated", 0xa63aa745340d66f4, 0xe6390b8012dbe5f0},
    {"tree", 0x64cab312dc2d7318, 0x1c4c18898c517267},
    {"buddy", 0xd1751d7160b78a49, 0xd1751d7160b78a49},
    {"tlsf", 0x598fb64711ec6ba2, 0x2d62dccdeda41390},
    {"mark-sweep", 0xb460a11de134a6a5, 0xaf6b94e3b52d00f4},
    {"tight", 0xd77de0cd7ddd9dca, 0xd77de0cd7ddd9dca},
    {"swift", 0x7727ecb9cff98261, 0x7727ecb9cff98261},
    {"implicit-first:footer=free", 0xe6580e5d513ec7ee, 0x17003a95018baea9},
    {"implicit-first:footer=none:coalesce=none", 0x2d14bc5c3b9885c6, 0x3aaefb7e7508adee},
    {"implicit-first:tag=16:split=0", 0x50052ae92c8fd632, 0x079f4deb7d66474b},
    {"implicit-next:coalesce=deferred", 0x49304edc8b3a3f09, 0xed6adc3c7aa988ae},
    {"implicit-next:footer=none:coalesce=right", 0xa28878bd009fce57, 0x84422a0c3f525690},
    {"implicit-next:footer=free:split=0:grow=0", 0x31899e21fba182e0, 0x19d1ef30c6c96268},
    {"implicit-best:realloc=move:grow=100", 0x4ff2947c465e2655, 0x8700e319556e90a1},
    {"implicit-best:coalesce=none:split=100", 0xbe35e260bbc4f077, 0x7068148636ee5074},
    {"explicit-lifo:realloc=move", 0x8703e7b2e338cbf9, 0xaef1954635a88484},
    {"explicit-lifo:footer=free:tag=16", 0x3ee1c4e5358fd965, 0x4931500b45b4ddf3},
    {"explicit-lifo:coalesce=right:grow=0", 0x34c8ef4758a8d3cb, 0x69a81b8ba8a8fcaf},
    {"explicit-lifo:coalesce=deferred:split=0", 0x15ccfb4e7da69efa, 0xd58d25f8a05e7c9f},
    {"explicit-lifo:fit=next", 0x2a37a66d50f00e1e, 0x4c4d702968babd7d},
    {"explicit-lifo:fit=best:split=128", 0x3e7461a990c44f66, 0x400aea1109e8c4ac},
    {"explicit-addr:footer=none:coalesce=deferred", 0x20701cc3a84d025f, 0x4cda383b18c4f469},
    {"explicit-addr:coalesce=none:grow=64K", 0x20eaed31cad19048, 0xde19fa41efcf36a1},
    {"explicit-addr:fit=next:footer=free:split=0", 0x35b1ba1f3b594040, 0x07a713ff29e4eb32},
    {"explicit-addr:fit=best:tag=16", 0x30e374117df2ddc4, 0xce72e23129198484},
};

TEST(placements_are_the_pinned_ones)
{
    for (size_t i = 0; i < COUNT_OF(pinned); i++) {
        CHECK_EQUAL(digest_design(pinned[i].name, 8), pinned[i].at_8);
        CHECK_EQUAL(digest_design(pinned[i].name, 16), pinned[i].at_16);
    }
}

static void check_same_placements(const allocator_t *plain, const allocator_t *variant,
                                  size_t alignment)
{
    test_case("%s at alignment %zu", plain->name, alignment);
    allocator_config_t no_keys = default_config(plain, alignment);
    allocator_config_t defaults = default_config(variant, alignment);
    for (uint64_t seed = 0; seed < 8; seed++)
        CHECK_EQUAL(digest_passes(variant, defaults, seed), digest_passes(plain, no_keys, seed));
    for (size_t size = 1; size < 100; size++)
        CHECK_EQUAL(variant->least_block(&defaults, size), plain->least_block(&no_keys, size));
}

/* A run swaps one for the other when a keyed form joins it, and no utilization may move. */
TEST(a_variant_at_its_default_keys_places_as_the_plain_design_does)
{
    static const size_t alignments[] = {8, 16, 64, 4096};
    size_t variants = 0;
    for (size_t i = 0; i < builtin_count(); i++) {
        const allocator_t *plain = builtin_at(i), *variant = builtin_keyed(plain);
        if (variant == plain)
            continue;
        variants++;
        for (size_t a = 0; a < COUNT_OF(alignments); a++)
            check_same_placements(plain, variant, alignments[a]);
    }
    CHECK(variants >= 5);
}
