#include "harness/base/rng.h"
#include "harness/runner/ledger.h"
#include "harness/runner/pages.h"
#include "harness/runner/pattern.h"
#include "tests/unit/test.h"

#include <string.h>

#define BASE ((uint64_t)1 << 30)
#define SLOTS 40

static bool model_overlaps(const span_t *blocks, uint64_t address, uint64_t size)
{
    for (size_t i = 0; i < SLOTS; i++)
        if (size && blocks[i].size && address < blocks[i].address + blocks[i].size &&
            blocks[i].address < address + size)
            return true;
    return false;
}

static void compare_with_model(uint64_t alignment, uint64_t heap_size, uint64_t max_size)
{
    request_t request = {.kind = REQUEST_MALLOC};
    job_t job = {.requests = &request, .slot_count = SLOTS, .alignment = alignment};
    span_t model[SLOTS] = {{0}};
    ledger_t ledger;
    CHECK(ledger_open(&ledger, &job, BASE, heap_size));
    rng_t rng = {alignment + heap_size};
    uint64_t refused = 0;
    for (int step = 0; step < 20000; step++) {
        request.slot = (uint32_t)rng_between(&rng, 1, SLOTS - 1);
        request.size = rng_below(&rng, max_size);
        uint64_t address = BASE + rng_below(&rng, heap_size / alignment + 2) * alignment;
        ledger_release(&ledger, request.slot);
        model[request.slot].size = 0;

        fault_kind_t expected = address + request.size > BASE + heap_size      ? FAULT_OUTSIDE_HEAP
                                : model_overlaps(model, address, request.size) ? FAULT_OVERLAP
                                                                               : FAULT_NONE;
        fault_t fault = {0};
        if (ledger_place(&ledger, 0, address, heap_size, &fault))
            model[request.slot] = (span_t){address, request.size, 0};
        CHECK_EQUAL(fault.kind, expected);
        refused += expected == FAULT_OVERLAP;
    }
    CHECK(refused > 1000 && refused < 19000);
    ledger_close(&ledger);
}

TEST(the_ledger_agrees_with_comparing_every_pair)
{
    compare_with_model(1, 200, 8);
    compare_with_model(8, 4096, 100);
    compare_with_model(16, 64 * 64 * 16 / 2, 1000);
    compare_with_model(16, 1024 * GIB, 30 * GIB);
}

TEST(the_quick_check_of_a_foreign_heap_agrees_with_the_ledger)
{
    rng_t rng = {7};
    unsigned sound = 0, tries = 20000;
    for (unsigned i = 0; i < tries; i++) {
        request_t requests[] = {{.kind = REQUEST_FREE, .size = 64},
                                {.kind = (uint8_t)rng_below(&rng, REQUEST_REALLOC),
                                 .size = rng_below(&rng, 40),
                                 .slot = 1,
                                 .alignment_log2 = (uint8_t)rng_below(&rng, 7)}};
        job_t job = {.requests = requests,
                     .request_count = 2,
                     .placement_count = 1,
                     .slot_count = 2,
                     .alignment = (uint64_t)1 << rng_below(&rng, 7),
                     .foreign_heap = true,
                     .native_memalign = rng_below(&rng, 2)};
        uint64_t address = rng_below(&rng, 16) << rng_below(&rng, 5);
        ledger_t ledger;
        CHECK(ledger_open(&ledger, &job, 0, 0));
        bool placed = ledger_place(&ledger, 1, address, 0, &(fault_t){0});
        CHECK_EQUAL(ledger_is_plainly_valid(&job, &(placements_t){.addresses = &address}, 0, 0),
                    placed);
        sound += placed;
        ledger_close(&ledger);
    }
    CHECK(sound > tries / 4 && sound < tries - tries / 4);
}

TEST(the_pattern_notices_any_one_byte)
{
    uint8_t bytes[160];
    for (uint64_t size = 1; size < sizeof bytes - 1; size++) {
        uint64_t seed = pattern_seed(size);
        memset(bytes, 0, sizeof bytes);
        pattern_fill(bytes + 1, size / 3, seed, 0);
        pattern_fill(bytes + 1, size, seed, size / 3);
        CHECK(bytes[0] == 0 && bytes[size + 1] == 0);
        CHECK_EQUAL(pattern_verify(bytes + 1, size, seed, 0, size), size);
        for (uint64_t at = 0; at < size; at++) {
            bytes[at + 1] ^= 1;
            CHECK_EQUAL(pattern_verify(bytes + 1, size, seed, at / 2, size), at);
            bytes[at + 1] ^= 1;
        }
    }
}

TEST(the_pattern_differs_by_block_and_by_offset)
{
    uint8_t bytes[4096];
    pattern_fill(bytes, sizeof bytes, pattern_seed(0), 0);
    for (uint64_t other = 1; other <= 1024; other++) {
        CHECK(pattern_verify(bytes, 8, pattern_seed(other), 0, 8) < 8);
        CHECK(pattern_verify(bytes + other, 8, pattern_seed(0), 0, 8) < 8);
    }
}

TEST(a_huge_payload_is_sampled_at_both_ends_and_between)
{
    uint64_t size = GIB + 3, seed = pattern_seed(5);
    uint8_t *bytes = pages_new(size);
    CHECK(bytes);
    pattern_fill(bytes, size, seed, 0);
    CHECK_EQUAL(pattern_verify(bytes, size, seed, 0, size), size);
    const uint64_t places[] = {size - 1, size - 4096, 512 * MIB, MIB - 1, 0};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        bytes[places[i]] = 0;
        CHECK_EQUAL(pattern_verify(bytes, size, seed, 0, size), places[i]);
    }
}
