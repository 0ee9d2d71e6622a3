/* Blocks in the wrong place. Most go wrong at the second call. */
#include "tests/broken/plain.h"

static bool refuse(const allocator_config_t *config)
{
    return config == NULL;
}
BROKEN(init_fails, .init = refuse)

#define SECOND_BLOCK(id, where)                                                                    \
    static void *id(size_t size)                                                                   \
    {                                                                                              \
        char *block = plain_malloc(size), *heap = mem_heap_lo();                                   \
        (void)heap;                                                                                \
        return calls == 2 ? (where) : block;                                                       \
    }                                                                                              \
    BROKEN(id, .malloc = id)

static _Alignas(16) char elsewhere[4096];

SECOND_BLOCK(returns_null, NULL)
SECOND_BLOCK(misaligned, block - 8)
SECOND_BLOCK(static_array, elsewhere)
SECOND_BLOCK(before_heap, heap - 32)
SECOND_BLOCK(straddles_break, block + 16)
SECOND_BLOCK(overlaps, block - 32)
SECOND_BLOCK(same_address, heap + 16)
SECOND_BLOCK(encloses, heap)
SECOND_BLOCK(overlaps_when_timed, passes > 2 ? heap + 16 : block)

static void *ignore_boundary(size_t boundary, size_t size)
{
    (void)boundary;
    return plain_malloc(size);
}
BROKEN(memalign_ignores, .memalign = ignore_boundary)
