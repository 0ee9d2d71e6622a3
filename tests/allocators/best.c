/* A newly added built-in, whose name is also a word in the source of others: a value of the key
 * fit. Each block is a 16-byte header and a payload at the break. */
#include "allocators/allocator.h"
#include "memlib.h"

#include <string.h>

#define HEADER 16

static bool best_init(const allocator_config_t *config)
{
    return config->alignment <= HEADER;
}

static void *best_malloc(size_t size)
{
    char *block = mem_sbrk((intptr_t)(HEADER + (size + HEADER - 1) / HEADER * HEADER));
    if (block == MEM_SBRK_FAILED)
        return NULL;
    memcpy(block, &size, sizeof size);
    return block + HEADER;
}

/* Far more work than any other built-in's, so that a count shows whose code was counted. */
static void best_free(void *payload)
{
    (void)payload;
    for (volatile int i = 0; i < 10000; i++) {
    }
}

static void *best_realloc(void *payload, size_t size)
{
    void *moved = best_malloc(size);
    if (moved && payload) {
        size_t had;
        memcpy(&had, (char *)payload - HEADER, sizeof had);
        memcpy(moved, payload, size < had ? size : had);
    }
    return moved;
}

static const allocator_t best = {
    .name = "best",
    .summary = "takes the next address, and is slow to free",
    .init = best_init,
    .malloc = best_malloc,
    .free = best_free,
    .realloc = best_realloc,
};
ALLOCATOR_REGISTER(best)
