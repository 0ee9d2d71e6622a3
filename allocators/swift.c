/* swift: a list for each size class, and a map from each page to the class of its blocks.
 *
 *   blocks  | 32 | 32 | 32 | ... | 32 | 80   | 80   | ... | 80   | hole  | 4096        |
 *   map       32      32      32        80      80      80         HOLE    4096
 *
 * malloc pops a list and free pushes one. Neither splits, merges or counts anything. An empty list
 * is refilled with a run of blocks, and when the heap would have to grow, a sweep first turns the
 * runs that are wholly free into holes. Both take amortized constant time.
 *
 * A block has no header. It costs its size rounded up to a class, by at most 16 bytes or an eighth,
 * and 1/128 of that in the map.
 *
 * The heap's layout is in headerless/heap.h, and the classes and the map in headerless/runs.h.
 */
#define LIST_COUNT 73 /* by kind: a class, or HUGE */
#define SEARCH_REACH 2
#define FINE_GROWTH 32
#define COARSE_GROWTH 16

#include "allocators/headerless/runs.h"

/* Between two sweeps, at least this share of the heap is handed out in new runs. */
#define SWEEP_SHARE 4
/* And this many bytes for each block that the last sweep visited in vain. */
#define SWEEP_TOLL 256

static size_t alignment_mask;
static size_t taken_since_sweep;
static size_t kept_by_sweep;

/* A run that is wholly free. Its first block is still on a list, so the link comes second. */
typedef struct OVERLAID spent {
    listed_t listed;
    struct spent *next;
} spent_t;

/* Counts the free blocks of each run in its first page's mark, and gives the runs that have no
 * other. `kept` becomes the number of free blocks outside them. */
static spent_t *find_spent_runs(size_t kind, size_t per_run, size_t *kept)
{
    spent_t *spent = NULL;
    size_t count = 0;
    for (const listed_t *block = heap.lists[kind]; block; block = block->next) {
        page_t *first = first_page_of_run(block);
        count++;
        if (++first->mark == per_run) {
            spent_t *run = (spent_t *)page_start(first);
            run->next = spent;
            spent = run;
            count -= per_run;
        }
    }
    *kept = count;
    return spent;
}

/* Takes the blocks of spent runs off their list, and only then releases the runs, which overwrites
 * their links. */
static void sweep_class(size_t kind)
{
    size_t size = class_size(kind), per_run = (size_t)1 << run_shift(size), kept;
    spent_t *spent = find_spent_runs(kind, per_run, &kept);
    kept_by_sweep += kept;

    listed_t **link = &heap.lists[kind];
    for (listed_t *block = *link; kept > 0; block = block->next) {
        page_t *first = first_page_of_run(block);
        if (first->mark != per_run) {
            first->mark = 0;
            *link = block;
            link = &block->next;
            kept--;
        }
    }
    *link = NULL;

    for (spent_t *next; spent; spent = next) {
        next = spent->next;
        heap_release((char *)spent, per_run * size);
    }
}

static bool tidy(size_t wanted, bool must)
{
    size_t due = heap_offset(heap.top) / SWEEP_SHARE + kept_by_sweep * SWEEP_TOLL;
    if (!must && taken_since_sweep + wanted < due)
        return false;
    taken_since_sweep = kept_by_sweep = 0;
    for (size_t kind = 0; kind < CLASS_COUNT; kind++)
        if (heap.lists[kind])
            sweep_class(kind);
    return true;
}

/* free lists a huge block like any other, to save a test. It stays only until space is needed. */
static inline void release_huge_blocks(void)
{
    while (heap.lists[HUGE]) {
        listed_t *block = heap.lists[HUGE];
        heap.lists[HUGE] = block->next;
        heap_release((char *)block, capacity_of(block));
    }
}

static inline char *take(size_t size)
{
    release_huge_blocks();
    char *start = heap_take(size);
    taken_since_sweep += start ? size : 0;
    return start;
}

static bool swift_init(const allocator_config_t *config)
{
    size_t alignment = larger(config->alignment, SMALLEST_BLOCK);
    alignment_mask = alignment - 1;
    taken_since_sweep = kept_by_sweep = 0;
    return heap_init(alignment, larger(alignment, PAGE), floor_log2(PAGE / sizeof(page_t)));
}

/* Cuts a new run, gives its first block, and lists the others. */
__attribute__((noinline)) static void *refill(size_t kind)
{
    size_t size = class_size(kind), length = size << run_shift(size);
    char *run = take(length);
    if (!run)
        return NULL;
    if (length == size) {
        map_mark_ends(run, size, kind);
        return run;
    }
    map_mark_run(run, length, kind);
    listed_t *next = NULL;
    for (char *block = run + length - size; block > run; block -= size) {
        ((listed_t *)block)->next = next;
        next = (listed_t *)block;
    }
    heap.lists[kind] = next;
    return run;
}

__attribute__((noinline)) static void *malloc_huge(size_t size)
{
    if (size == 0 || size > LARGEST_REQUEST)
        return NULL;
    size = round_up(size, unit_size());
    char *block = take(size);
    if (block)
        map_mark_huge(block, size);
    return block;
}

static void *swift_malloc(size_t size)
{
    size_t last_byte = (size - 1) | alignment_mask;
    if (last_byte >= LARGEST_CLASS)
        return malloc_huge(size);
    size_t kind = class_of(last_byte);
    listed_t *block = heap.lists[kind];
    if (!block)
        return refill(kind);
    heap.lists[kind] = block->next;
    __builtin_prefetch(block->next); /* the next malloc of this class reads it */
    return block;
}

static void swift_free(void *payload)
{
    ASSERT(!payload || ((char *)payload >= heap.base && (char *)payload < heap.top));
    if (payload)
        list_push(page_of(payload)->kind, payload);
}

static bool resize_huge(char *block, size_t held, size_t size)
{
    size = round_up(size, unit_size());
    release_huge_blocks();
    if (size > held && !heap_extend(block + held, size - held, size))
        return false;
    map_mark_huge(block, size);
    if (size < held)
        heap_release(block + size, held - size);
    return true;
}

static void *swift_realloc(void *old, size_t size)
{
    if (!old)
        return swift_malloc(size);
    if (size == 0) {
        swift_free(old);
        return NULL;
    }
    if (size > LARGEST_REQUEST)
        return NULL;
    size_t held = capacity_of(old);
    if (size <= held && (size | alignment_mask) >= held - held / 4)
        return old;
    if (held > LARGEST_CLASS && size > LARGEST_CLASS && resize_huge(old, held, size))
        return old;
    void *payload = swift_malloc(size);
    if (!payload)
        return size <= held ? old : NULL;
    memcpy(payload, old, smaller(size, held));
    swift_free(old);
    return payload;
}

static const char *swift_check(void)
{
    const char *complaint = heap_check();
    for (size_t bin = 0; bin < BIN_COUNT && !complaint; bin++)
        for (const hole_t *hole = bins.first[bin]; hole; hole = hole->next)
            if (map_hole_after((const char *)hole + hole_size(hole)))
                return "two holes are neighbours";
    return complaint;
}

static size_t swift_least_block(const allocator_config_t *config, size_t size)
{
    size_t last_byte = (larger(size, 1) - 1) | (larger(config->alignment, SMALLEST_BLOCK) - 1);
    return last_byte < LARGEST_CLASS ? class_size(class_of(last_byte))
                                     : round_up(last_byte + 1, PAGE);
}

static const allocator_t swift = {
    .name = "swift",
    .summary = "for speed: a list for each size class, no headers, and merging put off",
    .rank = 81,
    .init = swift_init,
    .malloc = swift_malloc,
    .free = swift_free,
    .realloc = swift_realloc,
    .check = swift_check,
    .walk = heap_walk,
    .least_block = swift_least_block,
};
ALLOCATOR_REGISTER(swift)
