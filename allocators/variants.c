/* The implicit and explicit designs with keys, as in explicit-lifo:footer=free. Read implicit.c
 * and explicit.c first: at the default keys, this file puts every block where they do.
 *
 *   footer=all   | size,1 | payload ... | size,1 |     | size,0 | ... | size,0 |
 *   footer=free  | size,f,1 | payload ...        |     | size,f,0 | ... | size,0 |
 *   footer=none  | size,1 | payload ...          |     | size,0 | ...          |
 *
 * Under tag=16, a tag is 8 unused bytes and then the word. A block_t always points to the word.
 * Under split=0, a free block may be a sliver: too small for links, and so on no list.
 *
 * Every policy is tested as it runs, the defaults too, so two choices of keys differ in speed only
 * by what those keys do.
 *
 * Invariants: between calls, an explicit list holds exactly the free blocks that are not slivers;
 * under coalesce=both, no two free blocks are neighbours.
 */
#include "allocators/shared/policy.h"
#include "memlib.h"

#include <string.h>

static policy_t policy;
static heap_t heap;
static block_t *head;
static block_t *before_removed; /* the block before the one removed last; NULL is the front */
/* Where next fit resumes. In an implicit design, that is a block or the end of the heap. On a
 * list, it is just after this block, and NULL is the front. */
static block_t *rover;
static bool merge_is_due; /* a block has been freed since the last deferred coalescing */

/* The bytes of tags in an allocated block. */
static size_t tags_in_use(void)
{
    return policy.footers == FOOTER_ALL ? 2 * (size_t)policy.tag : policy.tag;
}

static size_t block_size_for(size_t payload_size)
{
    return size_max(size_align(payload_size + tags_in_use(), heap.alignment), heap.min_block);
}

static block_t *allocated_block(void *payload)
{
    block_t *block = block_of(payload);
    ASSERT(heap_could_hold(heap, block));
    ASSERT(!block_is_free(block));
    return block;
}

static tag_t *header_at(block_t *block_or_end)
{
    return block_or_end == heap.end ? &heap.end_tag : &block_or_end->header;
}

/* The footer of the block that ends here. In a block that is only a header, it is the header. */
static tag_t *footer_before(block_t *block_or_end)
{
    return (void *)((char *)block_or_end - policy.tag);
}

/* Under footer=free, a block's flag is set by writing its left neighbour: write left to right. */
static inline void write_tags(block_t *block, size_t size, bool allocated)
{
    ASSERT(size % heap.alignment == 0 && size <= block_distance(block, heap.end));
    block_t *right = block_at(block, size);
    tag_t tag = size | (allocated ? TAG_ALLOCATED : 0);
    if (policy.footers == FOOTER_ALL) {
        block->header = *footer_before(right) = tag;
    } else if (policy.footers == FOOTER_NONE) {
        block->header = tag;
    } else if (allocated) {
        block->header = tag | (block->header & TAG_LEFT_FREE);
        *header_at(right) &= ~TAG_LEFT_FREE;
    } else {
        tag |= block->header & TAG_LEFT_FREE;
        block->header = *footer_before(right) = tag;
        *header_at(right) |= TAG_LEFT_FREE;
    }
}

/* The left neighbour of a block or of heap.end, if that is free and can be found. */
static inline block_t *free_left(block_t *block)
{
    bool is_free = false;
    if (policy.footers == FOOTER_ALL)
        is_free = block != heap.first && !(*footer_before(block) & TAG_ALLOCATED);
    else if (policy.footers == FOOTER_FREE)
        is_free = *header_at(block) & TAG_LEFT_FREE;
    return is_free ? (void *)((char *)block - tag_size(*footer_before(block))) : NULL;
}

static block_t *free_right(block_t *block)
{
    block_t *right = block_right(block);
    return right != heap.end && block_is_free(right) ? right : NULL;
}

/* Where the run of free blocks on the right of `block` ends, or first makes it `enough` bytes. */
static block_t *end_of_run(block_t *block, size_t enough)
{
    block_t *end = block_right(block);
    while (block_distance(block, end) < enough && end != heap.end && block_is_free(end))
        end = block_right(end);
    return end;
}

/* Takes a free block off the list, if it is on it, and returns its size. */
static inline size_t remove_free(block_t *block)
{
    size_t size = block_size(block);
    ASSERT(block_is_free(block));
    if (size >= policy.min_listed) {
        before_removed = list_remove(&head, block);
        if (rover == block)
            rover = before_removed;
    }
    return size;
}

/* The same for each block from `block` up to `end`. */
static void remove_run(block_t *block, const block_t *end)
{
    while (block != end)
        block = block_at(block, remove_free(block));
}

/* The last block on the list whose address is below `block`, or NULL. */
static block_t *last_below(const block_t *block)
{
    block_t *prev = before_removed && before_removed < block ? before_removed : NULL;
    for (block_t *next = *list_after(&head, prev); next && next < block; next = links(next)->next)
        prev = next;
    return prev;
}

/* `block` may have swallowed the one at the rover. A list's rover has moved on by then. */
static void mend_rover(block_t *block)
{
    if (rover > block && rover < block_right(block))
        rover = block;
}

/* Makes one free block of `size` bytes, none of which are on the list. */
static inline void make_free(block_t *block, size_t size)
{
    write_tags(block, size, false);
    if (size >= policy.min_listed)
        list_insert(&head, policy.list == LIST_BY_ADDRESS ? last_below(block) : NULL, block);
    else
        mend_rover(block);
}

/* Adds bytes to the heap, which the caller makes part of a block. */
static bool move_end(size_t growth)
{
    if (mem_sbrk((intptr_t)growth) == MEM_SBRK_FAILED)
        return false;
    heap.end->header = heap.end_tag;
    heap.end = block_at(heap.end, growth);
    return true;
}

/* Grows the heap so that it ends in a free block of at least `size` bytes, and returns that. */
static block_t *extend_heap(size_t size)
{
    block_t *last = policy.coalesce != COALESCE_NONE ? free_left(heap.end) : NULL;
    block_t *block = last ? last : heap.end;
    ASSERT(block_distance(block, heap.end) < size);
    size_t missing = size - block_distance(block, heap.end);
    size_t growth = size_max(policy.asks_missing ? missing : size, policy.min_growth);
    /* Close to the limit, ask for no more than is missing. */
    if (!move_end(growth) && !move_end(missing))
        return NULL;
    if (last)
        remove_free(last);
    make_free(block, block_distance(block, heap.end));
    if (policy.rover != ROVER_FIT)
        rover = block;
    return block;
}

/* Frees `block`, which needs only its header, and merges it as the policy says. */
static void coalesce(block_t *block)
{
    size_t size = block_size(block);
    bool both = policy.coalesce == COALESCE_BOTH;
    block_t *right = both || policy.coalesce == COALESCE_RIGHT ? free_right(block) : NULL;
    if (right)
        size += remove_free(right);
    block_t *left = both || policy.coalesce == COALESCE_LEFT ? free_left(block) : NULL;
    if (left) {
        size += remove_free(left);
        block = left;
    }
    if (policy.coalesce == COALESCE_DEFERRED)
        merge_is_due = true;
    make_free(block, size);
    if (policy.rover == ROVER_FREE)
        rover = block;
}

/* Deferred coalescing: one walk that merges every run of free blocks. */
static void coalesce_all(void)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        if (block_is_free(block) && free_right(block)) {
            block_t *end = end_of_run(block, SIZE_MAX);
            remove_run(block, end);
            make_free(block, block_distance(block, end));
        }
    }
    merge_is_due = false;
}

static bool fits(const block_t *block, size_t size)
{
    return block_is_free(block) && block_size(block) >= size;
}

static block_t *heap_first_fit(block_t *from, const block_t *to, size_t size)
{
    for (block_t *block = from; block != to; block = block_right(block))
        if (fits(block, size))
            return block;
    return NULL;
}

static block_t *heap_next_fit(size_t size)
{
    block_t *block = heap_first_fit(rover, heap.end, size);
    if (!block)
        block = heap_first_fit(heap.first, rover, size);
    if (block)
        rover = block;
    return block;
}

static block_t *heap_best_fit(size_t size)
{
    block_t *best = NULL;
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        if (!fits(block, size) || (best && block_size(block) >= block_size(best)))
            continue;
        best = block;
        if (block_size(best) == size)
            break;
    }
    return best;
}

static block_t *list_first_fit(block_t *from, const block_t *to, size_t size)
{
    for (block_t *block = from; block != to; block = links(block)->next)
        if (block_size(block) >= size)
            return block;
    return NULL;
}

static block_t *list_next_fit(size_t size)
{
    block_t *start = *list_after(&head, rover);
    block_t *block = list_first_fit(start, NULL, size);
    if (!block)
        block = list_first_fit(head, start, size);
    if (block)
        rover = links(block)->prev;
    return block;
}

static block_t *list_best_fit(size_t size)
{
    block_t *best = list_first_fit(head, NULL, size);
    for (block_t *block = best; block && block_size(best) > size; block = links(block)->next)
        if (block_size(block) >= size && block_size(block) < block_size(best))
            best = block;
    return best;
}

/* A free block of at least `size` bytes, or NULL. */
static inline block_t *find_fit(size_t size)
{
    if (policy.list == LIST_IMPLICIT) {
        if (policy.fit == FIRST_FIT)
            return heap_first_fit(heap.first, heap.end, size);
        return policy.fit == NEXT_FIT ? heap_next_fit(size) : heap_best_fit(size);
    }
    if (policy.fit == FIRST_FIT)
        return list_first_fit(head, NULL, size);
    return policy.fit == NEXT_FIT ? list_next_fit(size) : list_best_fit(size);
}

/* For when find_fit has failed. NULL if the heap is full. */
static block_t *make_room(size_t size)
{
    if (merge_is_due) {
        coalesce_all();
        block_t *block = find_fit(size);
        if (block)
            return block;
    }
    return extend_heap(size);
}

/* Allocates `size` bytes of a free block. The rest, if it is worth splitting off, takes the block's
 * place on the list. */
static void place(block_t *block, size_t size)
{
    size_t room = remove_free(block);
    ASSERT(size <= room);
    if (room - size < policy.min_rest) {
        write_tags(block, room, true);
        return;
    }
    block_t *rest = block_at(block, size);
    write_tags(block, size, true);
    write_tags(rest, room - size, false);
    if (room - size >= policy.min_listed)
        list_insert(&head, before_removed, rest);
}

static void *variant_malloc(size_t payload_size)
{
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size);
    block_t *block = find_fit(size);
    if (!block)
        block = make_room(size);
    if (!block)
        return NULL;
    place(block, size);
    return block_payload(block);
}

static void variant_free(void *payload)
{
    if (payload)
        coalesce(allocated_block(payload));
}

/* Allocates `size` of the `room` bytes at `block`, none of which are on the list. The rest, if it
 * is worth splitting off, is freed like any other block. */
static void trim(block_t *block, size_t room, size_t size)
{
    ASSERT(size <= room);
    size_t rest = room - size < policy.min_rest ? 0 : room - size;
    write_tags(block, room - rest, true);
    mend_rover(block);
    if (rest > 0) {
        block_right(block)->header = rest;
        coalesce(block_right(block));
    }
}

/* Shrinks a block, or grows it into its free right neighbours, and under realloc=extend, on past
 * the end of the heap. False if there is no room. */
static bool resize_in_place(block_t *block, size_t size)
{
    block_t *end = end_of_run(block, size);
    size_t room = block_distance(block, end);
    bool may_extend = policy.realloc == REALLOC_EXTEND && end == heap.end;
    if (room < size && !(may_extend && move_end(size - room)))
        return false;
    remove_run(block_right(block), end);
    trim(block, size_max(room, size), size);
    return true;
}

static void *variant_realloc(void *payload, size_t payload_size)
{
    if (!payload)
        return variant_malloc(payload_size);
    if (payload_size == 0) {
        variant_free(payload);
        return NULL;
    }
    if (payload_size > BLOCK_MAX_REQUEST)
        return NULL;
    block_t *block = allocated_block(payload);
    if (policy.realloc != REALLOC_MOVE && resize_in_place(block, block_size_for(payload_size)))
        return payload;

    void *moved = variant_malloc(payload_size);
    if (moved) {
        memcpy(moved, payload, size_min(payload_size, block_size(block) - tags_in_use()));
        coalesce(block);
    }
    return moved;
}

/* Finds a block with room to spare, and leaves free what comes before the aligned payload. */
static void *variant_memalign(size_t boundary, size_t payload_size)
{
    if (boundary <= heap.alignment)
        return variant_malloc(payload_size);
    if (payload_size == 0 || payload_size > BLOCK_MAX_REQUEST || boundary > BLOCK_MAX_REQUEST)
        return NULL;
    size_t size = block_size_for(payload_size), padded = size + boundary + heap.min_block;
    block_t *block = find_fit(padded);
    if (!block)
        block = make_room(padded);
    if (!block)
        return NULL;

    size_t room = remove_free(block), lead = block_lead(block, boundary, heap.min_block);
    if (lead > 0)
        make_free(block, lead);
    block = block_at(block, lead);
    trim(block, room - lead, size);
    return block_payload(block);
}

static bool variant_init(const allocator_config_t *config, list_t list, fit_t fit)
{
    if (variant_refuse(config))
        return false;
    bool implicit = list == LIST_IMPLICIT;
    size_t tag = tag_bytes(config),
           min_block = least_block(config, 1, implicit ? 0 : sizeof(links_t));
    policy = policy_of(config, list, fit);

    size_t first_payload = size_align(tag, config->alignment);
    char *start = mem_sbrk((intptr_t)(first_payload - tag));
    if (start == MEM_SBRK_FAILED)
        return false;
    heap = (heap_t){.alignment = config->alignment, .min_block = min_block};
    heap.first = heap.end = block_of(start + first_payload);
    head = before_removed = NULL;
    rover = implicit ? heap.first : NULL;
    merge_is_due = false;
    if (config->values[KEY_START] == 0)
        return true;
    size_t size = size_max(size_align(config->values[KEY_START], heap.alignment), min_block);
    if (!move_end(size))
        return false;
    make_free(heap.first, size);
    return true;
}

static layout_t layout(void)
{
    return (layout_t){.footers = (footers_t)policy.footers,
                      .listed = policy.list != LIST_IMPLICIT,
                      .wide_tags = policy.tag > sizeof(tag_t),
                      .unmerged = policy.coalesce != COALESCE_BOTH,
                      .slivers = policy.min_rest < heap.min_block};
}

static const char *variant_check(void)
{
    if (policy.list != LIST_IMPLICIT)
        return tagged_check_list(heap, layout(), head, policy.list == LIST_BY_ADDRESS);
    const char *complaint = tagged_check(heap, layout(), NULL);
    if (complaint)
        return complaint;
    return tagged_is_boundary(heap, rover) ? NULL : "the rover does not point to a block";
}

static void variant_walk(allocator_visit_t *visit, void *context)
{
    tagged_walk(heap, layout(), visit, context);
}

static bool first_init(const allocator_config_t *config)
{
    return variant_init(config, LIST_IMPLICIT, FIRST_FIT);
}

static bool next_init(const allocator_config_t *config)
{
    return variant_init(config, LIST_IMPLICIT, NEXT_FIT);
}

static bool best_init(const allocator_config_t *config)
{
    return variant_init(config, LIST_IMPLICIT, BEST_FIT);
}

static bool lifo_init(const allocator_config_t *config)
{
    return variant_init(config, LIST_LIFO, (fit_t)config->values[KEY_FIT]);
}

static bool addr_init(const allocator_config_t *config)
{
    return variant_init(config, LIST_BY_ADDRESS, (fit_t)config->values[KEY_FIT]);
}

#define VARIANT(design, its_init, its_keys, its_least_block)                                       \
    {                                                                                              \
        .name = (design), .variant = true, .keys = (its_keys), .refuse = variant_refuse,           \
        .init = (its_init), .malloc = variant_malloc, .free = variant_free,                        \
        .realloc = variant_realloc, .memalign = variant_memalign, .check = variant_check,          \
        .walk = variant_walk, .least_block = (its_least_block)                                     \
    }

static const allocator_t variants[] = {
    VARIANT("implicit-first", first_init, implicit_keys, implicit_least_block),
    VARIANT("implicit-next", next_init, next_keys, implicit_least_block),
    VARIANT("implicit-best", best_init, implicit_keys, implicit_least_block),
    VARIANT("explicit-lifo", lifo_init, explicit_keys, explicit_least_block),
    VARIANT("explicit-addr", addr_init, explicit_keys, explicit_least_block),
};

__attribute__((constructor)) static void register_variants(void)
{
    for (size_t i = 0; i < sizeof variants / sizeof *variants; i++)
        allocator_register(&variants[i]);
}
