/* Every kernel that this processor can run, against pattern_byte. */
#include "harness/runner/pattern.h"
#include "tests/unit/test.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WIDEST = 64, LONGEST = 6 * WIDEST + 16, LARGE = 19001, UNTOUCHED = 0x55 };

static void with_each_kernel(void (*check)(void))
{
    for (const pattern_kernel_t *const *kernel = pattern_kernels; *kernel; kernel++) {
        if ((*kernel)->is_usable()) {
            pattern_choose_kernel(*kernel);
            check();
        }
    }
}

/* Fills from `from` on, and looks at every byte in and around the payload. */
static void check_fill(size_t shift, size_t size, size_t from)
{
    _Alignas(WIDEST) uint8_t room[LONGEST + 3 * WIDEST], expected[sizeof room];
    uint64_t seed = pattern_seed(size + shift);
    memset(room, UNTOUCHED, sizeof room);
    memset(expected, UNTOUCHED, sizeof room);
    for (size_t i = from; i < size; i++)
        expected[WIDEST + shift + i] = pattern_byte(seed, i);
    pattern_fill(room + WIDEST + shift, size, seed, from);
    CHECK(memcmp(room, expected, sizeof room) == 0);
    CHECK_EQUAL(pattern_verify(room + WIDEST + shift, size, seed, from, size), size);
}

static void check_fills(void)
{
    for (size_t shift = 0; shift < WIDEST; shift++) {
        for (size_t size = 0; size <= LONGEST; size++) {
            test_case("%s, %zu bytes at %zu", pattern_kernel()->name, size, shift);
            check_fill(shift, size, 0);
            check_fill(shift, size, (size + shift) * 7 % (size + 1));
        }
    }
}

TEST(each_pattern_kernel_fills_its_bytes_and_no_others)
{
    with_each_kernel(check_fills);
}

/* Spoils every `step`th byte in turn. */
static void check_verify(uint8_t *payload, size_t size, uint64_t seed, size_t step)
{
    for (size_t i = 0; i < size; i++)
        payload[i] = pattern_byte(seed, i);
    CHECK_EQUAL(pattern_verify(payload, size, seed, 0, size), size);
    for (size_t at = 0; at < size; at += step) {
        uint8_t bit = (uint8_t)(1 << (at + size) % 8);
        payload[at] ^= bit;
        CHECK_EQUAL(pattern_verify(payload, size, seed, at - at % 11, size), at);
        CHECK(!pattern_kernel()->matches(payload, size, seed, seed == PATTERN_ZEROS));
        CHECK(at == 0 || pattern_kernel()->matches(payload, at, seed, seed == PATTERN_ZEROS));
        payload[at] ^= bit;
    }
}

static void check_verifies(void)
{
    static _Alignas(WIDEST) uint8_t room[LARGE + WIDEST];
    /* Only an address's whole words steer a kernel, so one shift within a word is enough. */
    for (size_t shift = 0; shift < WIDEST; shift += shift < 8 ? 4 : 8) {
        for (size_t size = 0; size <= LONGEST; size++) {
            test_case("%s, %zu bytes at %zu", pattern_kernel()->name, size, shift);
            memset(room, UNTOUCHED, LONGEST + 2 * WIDEST);
            check_verify(room + shift, size, pattern_seed(size), 1);
            check_verify(room + shift, size, PATTERN_ZEROS, 1);
        }
    }
    for (uint64_t seed = PATTERN_ZEROS; seed < 2; seed++) {
        uint8_t *payload = room + 16;
        check_verify(payload, LARGE, seed, 19);
        for (size_t back = 1; back <= LARGE; back += 511) { /* the first of several is found */
            payload[LARGE - back] ^= 1;
            CHECK_EQUAL(pattern_verify(payload, LARGE, seed, 0, LARGE), LARGE - back);
        }
    }
}

TEST(each_pattern_kernel_finds_any_one_wrong_byte)
{
    with_each_kernel(check_verifies);
}

static void check_edges(void)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_READ | PROT_WRITE) == 0);
    for (size_t size = 0; size <= LONGEST; size++) {
        uint8_t *edges[] = {pages + page, pages + 2 * page - size};
        for (size_t i = 0; i < COUNT_OF(edges); i++) {
            pattern_fill(edges[i], size, pattern_seed(0), 0);
            CHECK_EQUAL(pattern_verify(edges[i], size, pattern_seed(0), 0, size), size);
            memset(edges[i], 0, size);
            CHECK_EQUAL(pattern_verify(edges[i], size, PATTERN_ZEROS, 0, size), size);
        }
    }
    munmap(pages, 3 * page);
}

TEST(no_pattern_kernel_reads_outside_a_payload)
{
    with_each_kernel(check_edges);
}
