/* Best fit from a balanced tree: the free blocks are its nodes, ordered by size and then address.
 *
 *   allocated  | size,f,1 | payload ...                      |
 *   free       | size,f,0 | smaller | larger | ... | size,0 |
 *
 * The tree is a treap. Each node has a priority, and none is above its parent's, so the tree has
 * the shape that inserting in order of priority would give. The priority is a hash of the address.
 * That order is as good as random, which keeps the tree balanced whatever the program does, and
 * takes no room: a colour or a height would have to be squeezed into the smallest block.
 *
 * malloc takes the lowest of the smallest blocks that fit. It and free take expected logarithmic
 * time in the free blocks. Splitting and coalescing are in shared/lean_heap.h.
 */
#include "allocators/shared/lean_heap.h"

typedef struct {
    block_t *smaller;
    block_t *larger;
} node_t;

_Static_assert(sizeof(node_t) <= LEAN_LINK_BYTES, "a node must fit in the smallest block");

static block_t *root;

static node_t *node(block_t *block)
{
    return block_payload(block);
}

static bool precedes(const block_t *a, const block_t *b)
{
    return block_size(a) != block_size(b) ? block_size(a) < block_size(b) : a < b;
}

static uint64_t priority(const block_t *block)
{
    const uint64_t odd = 0x9e3779b97f4a7c15;
    uint64_t hash = block_distance(heap.first, block) * odd;
    return (hash ^ hash >> 32) * odd;
}

/* The pointer in `parent` that leads towards `block`. */
static block_t **towards(block_t *parent, const block_t *block)
{
    return precedes(block, parent) ? &node(parent)->smaller : &node(parent)->larger;
}

static inline block_t *index_find(size_t size)
{
    block_t *best = NULL;
    for (block_t *block = root; block;) {
        bool fits = block_size(block) >= size;
        best = fits ? block : best;
        block = fits ? node(block)->smaller : node(block)->larger;
    }
    return best;
}

/* Goes down to where the block's priority belongs, and parts the subtree there into its two. */
static inline void index_insert(block_t *block)
{
    block_t **place = &root;
    while (*place && priority(*place) > priority(block))
        place = towards(*place, block);

    block_t **smaller = &node(block)->smaller, **larger = &node(block)->larger;
    for (block_t *rest = *place; rest;) {
        if (precedes(rest, block)) {
            *smaller = rest;
            smaller = &node(rest)->larger;
            rest = *smaller;
        } else {
            *larger = rest;
            larger = &node(rest)->smaller;
            rest = *larger;
        }
    }
    *smaller = *larger = NULL;
    *place = block;
}

/* Zips the block's two subtrees into one, which takes its place. */
static inline void index_remove(block_t *block)
{
    block_t **place = &root;
    while (*place != block) {
        ASSERT(*place);
        place = towards(*place, block);
    }

    block_t *smaller = node(block)->smaller, *larger = node(block)->larger;
    while (smaller && larger) {
        if (priority(smaller) > priority(larger)) {
            *place = smaller;
            place = &node(smaller)->larger;
            smaller = *place;
        } else {
            *place = larger;
            place = &node(larger)->smaller;
            larger = *place;
        }
    }
    *place = smaller ? smaller : larger;
}

/* Every node must lie strictly between `low` and `high`, which also rules out a cycle. */
static const char *check_subtree(block_t *block, const block_t *low, const block_t *high,
                                 uint64_t ceiling, size_t *nodes)
{
    if (!block)
        return NULL;
    if (!heap_could_hold(heap, block))
        return "the tree points to something that is not a block";
    if (!block_is_free(block))
        return "an allocated block is in the tree";
    if ((low && !precedes(low, block)) || (high && !precedes(block, high)))
        return "the tree is out of order";
    if (priority(block) > ceiling)
        return "a node has a higher priority than its parent";
    ++*nodes;
    const char *complaint = check_subtree(node(block)->smaller, low, block, priority(block), nodes);
    return complaint ? complaint
                     : check_subtree(node(block)->larger, block, high, priority(block), nodes);
}

static inline const char *index_check(size_t free_blocks)
{
    size_t nodes = 0;
    const char *complaint = check_subtree(root, NULL, NULL, UINT64_MAX, &nodes);
    if (complaint)
        return complaint;
    return nodes == free_blocks ? NULL : "the tree does not hold every free block";
}

static void tree_walk(allocator_visit_t *visit, void *context)
{
    layout_t layout = lean_layout;
    layout.listed = false;
    tagged_walk(heap, layout, visit, context);
}

static bool tree_init(const allocator_config_t *config)
{
    root = NULL;
    return lean_init(config, 0);
}

static const allocator_t tree = {
    .name = "tree",
    .summary = "best fit from a balanced tree of the free blocks",
    .rank = 50,
    .init = tree_init,
    .malloc = lean_malloc,
    .free = lean_free,
    .realloc = lean_realloc,
    .memalign = lean_memalign,
    .check = lean_check,
    .walk = tree_walk,
    .least_block = lean_least_block,
};
ALLOCATOR_REGISTER(tree)
