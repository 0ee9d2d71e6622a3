/* Conservative mark and sweep: the program frees nothing, and the allocator finds the garbage.
 *
 *   allocated  | size,1 | payload ...       | size,1 |
 *   marked     | size,1 | payload ...       | link   |      only during a collection
 *   free       | size,0 | next | prev | ... | size,0 |
 *
 * When no free block fits, it marks every block that the roots lead to, and sweeps the rest onto
 * the free lists. It cannot tell pointers from numbers, so any aligned word that holds an address
 * in a payload, or just past one, keeps that block. New payloads are zeroed, so that pointers left
 * by an earlier owner keep nothing.
 *
 * Marking needs neither recursion nor memory: a footer can be rebuilt from its header, so until
 * the sweep it links the marked blocks that have yet to be scanned. To find the block around an
 * address, the heap is cut into cards, and a table gives the block in which each card begins.
 *
 * A collection is linear in the heap and the roots. It waits until a quarter as many bytes have
 * been allocated, and till then the heap grows, so the cost for each byte allocated is constant.
 *
 * Given no roots, it is an ordinary allocator whose free frees.
 */
#define LEAN_ALL_FOOTERS true /* marking borrows them */
#include "allocators/shared/bins.h"
#include "allocators/shared/lean_heap.h"

#define LISTS 48u
#define PROBES 8 /* blocks tried on a request's own list */
#define CARD_BYTES ((size_t)512)
#define MIN_CARDS 16 /* a smaller heap is one card */

typedef struct {
    block_t *heads[LISTS];
    block_t **cards; /* the payload of a block of our own, or NULL */
    size_t card_count;
    unsigned card_log2;
    block_t *unscanned;
    allocator_collected_t totals;
} table_t;

static table_t *table; /* at the start of the heap */
static bins_t lists;
static void *const *roots;
static size_t root_count;
static size_t allocated; /* bytes since the last collection */

/* A sweep leaves many small holes, which one list would make every search wade through. */
static unsigned list_for(size_t size)
{
    return size < 256 ? (unsigned)size / 16 : (unsigned)size_min(8 + highest_bit(size), LISTS - 1);
}

static inline block_t *index_find(size_t size)
{
    block_t *block = lists.heads[list_for(size)];
    for (int tries = PROBES; block && tries > 0; tries--, block = links(block)->next)
        if (block_size(block) >= size)
            return block;
    return bins_first_from(&lists, list_for(size) + 1);
}

static inline void index_insert(block_t *block)
{
    bins_insert(&lists, list_for(block_size(block)), block);
}

static inline void index_remove(block_t *block)
{
    bins_remove(&lists, list_for(block_size(block)), block);
}

static inline const char *index_check(size_t free_blocks)
{
    return bins_check(heap, &lists, LISTS, free_blocks, list_for);
}

static size_t heap_bytes(void)
{
    return block_distance(heap.first, heap.end);
}

/* Without room for a larger table, the cards are just larger, and finding a block is slower. */
static void enlarge_card_table(void)
{
    size_t wanted = heap_bytes() / CARD_BYTES;
    if (wanted < MIN_CARDS || wanted < 2 * table->card_count)
        return;
    block_t **cards = lean_malloc(wanted * sizeof *cards);
    if (cards) {
        lean_free(table->cards);
        table->cards = cards;
        table->card_count = wanted;
    }
}

static void fill_card_table(void)
{
    ASSERT(table->card_count >= MIN_CARDS);
    table->card_log2 = highest_bit(heap_bytes() / table->card_count) + 1;
    size_t card = 0;
    for (block_t *block = heap.first; block != heap.end; block = block_right(block))
        while (card << table->card_log2 < block_distance(heap.first, block_right(block)))
            table->cards[card++] = block;
}

/* The allocated block that `word` points into, or NULL. */
static block_t *block_around(uintptr_t word)
{
    size_t offset = word - (uintptr_t)heap.first;
    if (offset >= heap_bytes())
        return NULL;
    block_t *block = table->cards ? table->cards[offset >> table->card_log2] : heap.first;
    while ((uintptr_t)block_right(block) <= word)
        block = block_right(block);
    bool in_payload =
        word >= (uintptr_t)block_payload(block) && word <= (uintptr_t)block_footer(block);
    return in_payload && !block_is_free(block) ? block : NULL;
}

/* A link is even and an allocated block's header is odd, so they always differ. */
static bool is_marked(block_t *block)
{
    return *block_footer(block) != block->header;
}

static void mark(uintptr_t word)
{
    block_t *block = block_around(word);
    if (block && !is_marked(block)) {
        *block_footer(block) = (uintptr_t)table->unscanned;
        table->unscanned = block;
    }
}

static void mark_from_roots(void)
{
    if (table->cards) /* kept, but not scanned */
        *block_footer(block_of(table->cards)) = 0;
    for (size_t i = 0; i < root_count; i++)
        mark((uintptr_t)roots[i]);
    while (table->unscanned) {
        block_t *block = table->unscanned;
        const tag_t *footer = block_footer(block);
        table->unscanned = (block_t *)(uintptr_t)*footer;
        for (const char *at = block_payload(block); at < (const char *)footer;
             at += sizeof(void *)) {
            uintptr_t word;
            memcpy(&word, at, sizeof word);
            mark(word);
        }
    }
}

/* From left to right, so that the footer which a merge reads has already been put back. */
static void sweep(void)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        if (block_is_free(block))
            continue;
        if (is_marked(block)) {
            *block_footer(block) = block->header;
        } else {
            table->totals.bytes_reclaimed += block_size(block);
            block = coalesce(block);
        }
    }
}

static void collect(void)
{
    enlarge_card_table();
    if (table->cards)
        fill_card_table();
    mark_from_roots();
    sweep();
    table->totals.collections++;
    allocated = 0;
}

static void *allocate(size_t boundary, size_t size)
{
    return boundary ? lean_memalign(boundary, size) : lean_malloc(size);
}

/* `boundary` is 0 for an ordinary block. */
static void *collector_memalign(size_t boundary, size_t size)
{
    if (!roots || size == 0 || size > BLOCK_MAX_REQUEST)
        return allocate(boundary, size);
    size_t needed = block_size_for(size);
    bool due = allocated > 0 && allocated + needed >= (heap_bytes() + root_count * 8) / 4;
    if (due && !index_find(needed + boundary))
        collect();
    void *payload = allocate(boundary, size);
    if (!payload) { /* the heap is at its limit */
        collect();
        payload = allocate(boundary, size);
    }
    if (payload) {
        allocated += needed;
        memset(payload, 0, block_capacity(block_of(payload)));
    }
    return payload;
}

static void *collector_malloc(size_t size)
{
    return collector_memalign(0, size);
}

/* Other blocks may still point to it, and only a collection can tell. */
static void collector_free(void *payload)
{
    if (!roots)
        lean_free(payload);
}

static void *collector_realloc(void *payload, size_t size)
{
    if (!roots)
        return lean_realloc(payload, size);
    if (!payload || size == 0 || size > BLOCK_MAX_REQUEST)
        return collector_malloc(size);

    block_t *block = allocated_block(payload);
    size_t had = block_capacity(block);
    if (resize_in_place(block, block_size_for(size))) {
        size_t has = block_capacity(block), kept = size_min(had, size);
        allocated += has - size_min(had, has);
        memset((char *)payload + kept, 0, has - kept);
        return payload;
    }
    void *moved = collector_malloc(size);
    return moved ? memcpy(moved, payload, had) : NULL;
}

static bool collector_init(const allocator_config_t *config)
{
    table = mem_heap_lo();
    lists = (bins_t){.heads = table->heads};
    roots = config->roots;
    root_count = config->root_count;
    allocated = 0;
    return lean_init(config, sizeof *table);
}

/* The card table is left out: it is metadata. Garbage counts as allocated until it is swept. */
static void collector_walk(allocator_visit_t *visit, void *context)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        allocator_block_t seen = tagged_describe(heap, lean_layout, block);
        if (seen.payload != table->cards)
            visit(&seen, context);
    }
}

static allocator_collected_t collector_totals(void)
{
    return table->totals;
}

static const allocator_t mark_sweep = {
    .name = "mark-sweep",
    .summary = "a conservative garbage collector: free only drops a root",
    .rank = 70,
    .init = collector_init,
    .malloc = collector_malloc,
    .free = collector_free,
    .realloc = collector_realloc,
    .memalign = collector_memalign,
    .check = lean_check,
    .walk = collector_walk,
    .least_block = lean_least_block,
    .collected = collector_totals,
};
ALLOCATOR_REGISTER(mark_sweep)
