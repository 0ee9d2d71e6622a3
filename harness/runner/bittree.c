/* Allocates and frees the levels of a bit tree. Its operations are inline, in the header. */
#include "harness/runner/bittree.h"

#include "harness/runner/pages.h"

bool bittree_open(bittree_t *tree, uint64_t bound)
{
    *tree = (bittree_t){0};
    size_t starts[COUNT_OF(tree->levels)], words = 0;
    /* Each level has a spare bit, since a search climbs to the bit after the word it leaves. */
    do {
        bound = bound / 64 + 1;
        starts[tree->height++] = words;
        words += bound;
    } while (bound > 1);

    tree->bytes = words * sizeof(uint64_t);
    uint64_t *all = pages_new(tree->bytes);
    if (all && tree->bytes > GIB) /* so large a tree is touched only here and there */
        madvise(all, tree->bytes, MADV_NOHUGEPAGE);
    for (unsigned level = 0; all && level < tree->height; level++)
        tree->levels[level] = all + starts[level];
    return all != NULL;
}

void bittree_close(bittree_t *tree)
{
    pages_free(tree->levels[0], tree->bytes);
}
