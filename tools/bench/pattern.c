/* Filling and verifying payloads, against memset and memcmp on the same bytes.
 * usage: pattern [KERNEL]
 * Payloads are 16 bytes past a cache line's start, as an allocator may leave them. memcmp gets two
 * buffers, so it reads twice what verifying does. Times are CPU times, the best of the rounds. */
#include "harness/runner/pattern.h"
#include "harness/base/memory.h"
#include "harness/base/rng.h"
#include "harness/base/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define TARGET 1.5
#define ARENA GIB
#define ROUNDS 7
#define SEED pattern_seed(0)

/* `count` payloads side by side, of sizes from `low` to `high`. */
typedef struct {
    uint64_t low, high, count;
    bool has_target;
} load_t;

static const load_t loads[] = {
    {1, 100, 4096, false},         {100, 1000, 1024, false},        {4 * KIB, 4 * KIB, 1, true},
    {16 * KIB, 16 * KIB, 1, true}, {256 * KIB, 256 * KIB, 1, true}, {4 * MIB, 4 * MIB, 1, true},
    {64 * MIB, 64 * MIB, 1, true}, {MIB, MIB, 1000, true},          {64 * MIB, 64 * MIB, 15, true},
};

typedef enum { MEMSET, MEMCMP, FILL, VERIFY, OPERATIONS } operation_t;

static uint8_t *arena, *twin;

/* Whether the payload held what it should. */
static inline bool apply(operation_t operation, uint64_t offset, uint64_t size)
{
    __asm__ volatile("" ::: "memory"); /* so that no repeat is optimized away */
    switch (operation) {
    case MEMSET:
        memset(arena + offset, 0x80, size);
        return true;
    case MEMCMP:
        return memcmp(arena + offset, twin + offset, size) == 0;
    case FILL:
        pattern_fill(arena + offset, size, SEED, 0);
        return true;
    default:
        return pattern_verify(arena + offset, size, SEED, 0, size) == size;
    }
}

/* Seconds for one payload. */
static double time_operation(operation_t operation, const uint64_t *sizes, const load_t *load)
{
    uint64_t repeats = 1 + 128 * MIB / (1 + (load->high + 256) * load->count);
    bool sound = true;
    double start = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
    for (uint64_t repeat = 0; repeat < repeats; repeat++)
        for (uint64_t i = 0, offset = 16; i < load->count; offset += align_up(sizes[i++], 16))
            sound &= apply(operation, offset, sizes[i]);
    double seconds = clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - start;
    if (!sound) {
        fprintf(stderr, "pattern: a payload did not hold what was written to it\n");
        exit(EXIT_BAD_INPUT);
    }
    return seconds / (double)(repeats * load->count);
}

static bool meets_target(const load_t *load)
{
    rng_t rng = {1};
    uint64_t *sizes = memory_new(load->count, sizeof *sizes);
    for (uint64_t i = 0; i < load->count; i++)
        sizes[i] = rng_between(&rng, load->low, load->high);
    double best[OPERATIONS] = {INFINITY, INFINITY, INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++)
        for (operation_t operation = MEMSET; operation < OPERATIONS; operation++)
            best[operation] = fmin(best[operation], time_operation(operation, sizes, load));
    free(sizes);

    double fill = best[FILL] / best[MEMSET], verify = best[VERIFY] / best[MEMCMP];
    printf("%5llu of %s%s: fill %.0f ns, ratio %.2f; verify %.0f ns, ratio %.2f%s\n",
           (unsigned long long)load->count, load->low < load->high ? "up to " : "",
           units_bytes(load->high).text, best[FILL] * 1e9, fill, best[VERIFY] * 1e9, verify,
           load->has_target ? "" : " (no target)");
    return !load->has_target || fmax(fill, verify) <= TARGET;
}

static bool choose_kernel(const char *name)
{
    for (const pattern_kernel_t *const *kernel = pattern_kernels; *kernel; kernel++) {
        if (strcmp((*kernel)->name, name) == 0 && (*kernel)->is_usable()) {
            pattern_choose_kernel(*kernel);
            return true;
        }
    }
    fprintf(stderr, "pattern: this processor has no kernel named %s\n", name);
    return false;
}

int main(int argc, char **argv)
{
    if (argc > 1 && !choose_kernel(argv[1]))
        return EXIT_BAD_INPUT;
    arena = aligned_alloc(2 * MIB, 2 * ARENA);
    if (!arena) {
        perror("pattern");
        return EXIT_BAD_INPUT;
    }
    madvise(arena, 2 * ARENA, MADV_HUGEPAGE);
    twin = memset(arena + ARENA, 0x80, ARENA);
    printf("payloads against memset and memcmp, with the %s kernel\n", pattern_kernel()->name);
    bool met = true;
    for (size_t i = 0; i < COUNT_OF(loads); i++)
        met &= meets_target(&loads[i]);
    printf("the target is a ratio of at most %.1f\n", TARGET);
    return !met;
}
