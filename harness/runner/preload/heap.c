/* Adds alignment and malloc_usable_size to any allocator, without a header that would spoil its
 * use of memory. Two bitmaps beside the heap have a bit for each word of it:
 *
 *     raw                 block
 *     | slack ...  | raw  | payload ...      | slack ... |
 *                           ^ shifted       ^ ends
 *
 * A block that had to be shifted to be aligned keeps the allocator's own pointer before it. */
#include "harness/runner/preload/heap.h"

#include "harness/runner/preload/start.h"
#include "memlib.h"
#include "memlib_control.h"

#include <limits.h>

#define WORD sizeof(uint64_t)
#define BITS 64

static runner_t *runner;
static uintptr_t base, limit;
static uint64_t *ends, *shifted;

static void start(void)
{
    runner = preload_start();
    base = (uintptr_t)mem_heap_lo();
    limit = runner->job->heap_limit;
    ends = runner_table(runner, limit / WORD / BITS + 1, sizeof *ends);
    shifted = runner_table(runner, limit / WORD / BITS + 1, sizeof *shifted);
}

static uint64_t word_of(const void *address)
{
    return ((uintptr_t)address - base) / WORD;
}

static void flip(uint64_t *bitmap, uint64_t word)
{
    bitmap[word / BITS] ^= (uint64_t)1 << word % BITS;
}

bool heap_holds(const void *block)
{
    return (uintptr_t)block - base < limit;
}

size_t heap_usable_size(const void *block)
{
    uint64_t first = word_of(block), at = first / BITS;
    uint64_t bits = ends[at] & UINT64_MAX << first % BITS;
    for (uint64_t last = bits ? 0 : memlib_peak() / WORD / BITS; bits == 0; bits = ends[++at])
        if (at >= last)
            preload_abort("was given a block that is not live", "");
    return (at * BITS + (uint64_t)__builtin_ctzll(bits) + 1 - first) * WORD;
}

/* How far a block is from the allocator's own pointer. */
static size_t shift_of(const char *block)
{
    uint64_t word = word_of(block);
    if (!(shifted[word / BITS] >> word % BITS & 1))
        return 0;
    const char *raw;
    memcpy(&raw, block - WORD, WORD);
    return (size_t)(block - raw);
}

/* Marks a block as live, or as no longer so. */
static void flip_marks(const char *block, size_t shift, size_t size)
{
    flip(ends, word_of(block + size - 1));
    if (shift > 0)
        flip(shifted, word_of(block));
}

/* The extra bytes that hold an aligned block, wherever the allocator puts it. */
static size_t slack_for(size_t alignment)
{
    size_t own = runner->job->alignment;
    if (own >= alignment)
        return 0;
    return own >= WORD ? alignment - own : alignment + WORD;
}

/* Whole words, or 0 if no allocator could be expected to cope. */
static size_t size_to_ask(size_t size, size_t slack)
{
    size_t most = limit;
    if (runner->job->entry.sbrk_argument != SBRK_INTPTR)
        most = min_u64(most, INT_MAX - MIB);
    return size <= most && slack <= most - size ? align_up(max_u64(size, 1), WORD) : 0;
}

/* Checks the allocator's answer, and gives the aligned block inside it. */
static char *block_in(char *raw, size_t alignment, size_t size, size_t slack)
{
    static bool complained;
    runner->channel->request++;
    runner->channel->change_count = 0; /* a heap with holes logs them, and nobody reads the log */
    if (!raw) {
        if (!complained)
            preload_complain("ran out of memory", "");
        complained = true;
        return NULL;
    }
    if (!heap_holds(raw) || (uintptr_t)raw - base + size + slack > memlib_peak())
        preload_abort("returned a block that is not inside its heap", "");
    if ((uintptr_t)raw % alignment == 0)
        return raw;
    size_t shift = align_up((uintptr_t)raw + WORD, alignment) - (uintptr_t)raw;
    if (shift > slack)
        preload_abort("returned a block that is not aligned", "");
    return raw + shift;
}

static void *enter(char *block, char *raw, size_t size)
{
    if (block != raw)
        memcpy(block - WORD, &raw, WORD);
    flip_marks(block, (size_t)(block - raw), size);
    return block;
}

void *heap_allocate(size_t alignment, size_t size, bool zeroed)
{
    if (!runner)
        start();
    const allocator_t *allocator = runner->allocator;
    bool aligns = alignment > HEAP_ALIGNMENT && allocator->memalign;
    bool zeroes = zeroed && allocator->calloc;
    size_t slack = aligns ? 0 : slack_for(alignment);
    size = size_to_ask(size, aligns ? alignment : slack);
    if (size == 0)
        return NULL;
    char *raw;
    if (aligns)
        raw = allocator->memalign(alignment, size);
    else if (zeroes)
        raw = allocator->calloc(1, size + slack);
    else
        raw = allocator->malloc(size + slack);
    char *block = block_in(raw, alignment, size, slack);
    if (block && zeroed && !zeroes)
        memset(block, 0, size);
    return block ? enter(block, raw, size) : NULL;
}

void heap_release(void *block)
{
    size_t shift = shift_of(block);
    flip_marks(block, shift, heap_usable_size(block));
    runner->allocator->free((char *)block - shift);
    runner->channel->change_count = 0;
}

static void *resize_by_moving(void *old, size_t old_size, size_t size)
{
    void *block = heap_allocate(HEAP_ALIGNMENT, size, false);
    if (block) {
        memcpy(block, old, min_u64(old_size, size));
        heap_release(old);
    }
    return block;
}

void *heap_resize(void *block, size_t size)
{
    const entry_t *entry = &runner->job->entry;
    size_t old_size = heap_usable_size(block), shift = shift_of(block);
    size_t slack = slack_for(HEAP_ALIGNMENT);
    if ((!entry->realloc && !*entry->builtin) || shift > slack)
        return resize_by_moving(block, old_size, size);
    size = size_to_ask(size, slack);
    if (size == 0)
        return NULL;
    char *raw = runner->allocator->realloc((char *)block - shift, size + slack);
    char *moved = block_in(raw, HEAP_ALIGNMENT, size, slack);
    if (!moved)
        return NULL;
    flip_marks(block, shift, old_size);
    if (moved != raw + shift)
        memmove(moved, raw + shift, min_u64(old_size, size));
    return enter(moved, raw, size);
}
