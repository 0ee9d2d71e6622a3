/* Fills a payload with known bytes, and later finds the first one that has changed. */
#include "harness/runner/pattern.h"

#define WORD sizeof(uint64_t)

#define SAMPLED_HEAD MIB
#define WINDOW ((uint64_t)4096)
#define WINDOWS 256

#define END_BYTES ((uint64_t)512)

static const pattern_kernel_t *kernel;
static uint64_t whole_limit = PATTERN_WHOLE_LIMIT;

void pattern_keep_to_ends(void)
{
    whole_limit = 2 * END_BYTES;
}

bool pattern_is_whole(uint64_t size)
{
    return size <= whole_limit;
}

const pattern_kernel_t *pattern_kernel(void)
{
    for (const pattern_kernel_t *const *next = pattern_kernels; !kernel; next++)
        kernel = (*next)->is_usable() ? *next : NULL;
    return kernel;
}

void pattern_choose_kernel(const pattern_kernel_t *chosen)
{
    kernel = chosen;
}

/* The word that holds an offset, before its top bits are set. */
static uint64_t word_at(uint64_t seed, uint64_t offset)
{
    return seed == PATTERN_ZEROS ? 0 : seed + offset / WORD * PATTERN_STEP;
}

uint8_t pattern_byte(uint64_t seed, uint64_t offset)
{
    uint64_t word = seed == PATTERN_ZEROS ? 0 : word_at(seed, offset) | PATTERN_TOP_BITS;
    return (uint8_t)(word >> offset % WORD * 8);
}

static void fill_range(uint8_t *payload, uint64_t seed, uint64_t from, uint64_t to)
{
    for (; from < to && from % WORD != 0; from++)
        payload[from] = pattern_byte(seed, from);
    if (from < to)
        pattern_kernel()->fill(payload + from, to - from, word_at(seed, from));
}

static bool range_matches(const uint8_t *payload, uint64_t seed, uint64_t from, uint64_t to)
{
    for (; from < to && from % WORD != 0; from++)
        if (payload[from] != pattern_byte(seed, from))
            return false;
    return from >= to || pattern_kernel()->matches(payload + from, to - from, word_at(seed, from),
                                                   seed == PATTERN_ZEROS);
}

/* Kernels say only whether all is well, so that their loops have no branch but their own. */
static uint64_t first_wrong(const uint8_t *payload, uint64_t seed, uint64_t from, uint64_t to)
{
    while (to - from > WINDOW && range_matches(payload, seed, from, from + WINDOW))
        from += WINDOW;
    while (from < to && payload[from] == pattern_byte(seed, from))
        from++;
    return from;
}

/* Moves *from up to the next byte that carries the pattern, and returns the end of that run. */
static uint64_t next_run(uint64_t size, uint64_t *from)
{
    if (size <= whole_limit)
        return size;
    if (whole_limit < PATTERN_WHOLE_LIMIT) {
        if (*from < END_BYTES)
            return END_BYTES;
        *from = max_u64(*from, size - END_BYTES);
        return size;
    }
    if (*from < SAMPLED_HEAD)
        return SAMPLED_HEAD;
    uint64_t stride = align_up(size / WINDOWS, WINDOW);
    uint64_t start =
        *from % stride < WINDOW ? *from - *from % stride : (*from / stride + 1) * stride;
    start = min_u64(start, size - WINDOW);
    *from = max_u64(*from, start);
    return start + WINDOW;
}

/* These two stay out of line so that the usual call, on a whole small payload, saves no registers.
 */
__attribute__((noinline)) static void fill_runs(void *payload, uint64_t size, uint64_t seed,
                                                uint64_t from)
{
    for (uint64_t end; from < size; from = end) {
        end = next_run(size, &from);
        fill_range(payload, seed, from, end);
    }
}

__attribute__((noinline)) static uint64_t verify_runs(const void *payload, uint64_t size,
                                                      uint64_t seed, uint64_t from, uint64_t to)
{
    for (uint64_t end; from < to; from = end) {
        end = min_u64(next_run(size, &from), to);
        uint64_t wrong =
            range_matches(payload, seed, from, end) ? end : first_wrong(payload, seed, from, end);
        if (wrong < end)
            return wrong;
    }
    return to;
}

void pattern_fill(void *payload, uint64_t size, uint64_t seed, uint64_t from)
{
    if (kernel && from == 0 && size > 0 && size <= whole_limit)
        kernel->fill(payload, size, seed);
    else
        fill_runs(payload, size, seed, from);
}

uint64_t pattern_verify(const void *payload, uint64_t size, uint64_t seed, uint64_t from,
                        uint64_t to)
{
    if (!kernel || from > 0 || to == 0 || size > whole_limit)
        return verify_runs(payload, size, seed, from, to);
    return kernel->matches(payload, to, seed, seed == PATTERN_ZEROS)
               ? to
               : first_wrong(payload, seed, 0, to);
}
