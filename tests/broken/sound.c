/* Odd allocators that must pass. */
#include "tests/broken/plain.h"

BROKEN(plain, .rank = 0)

static void *insist_on_zeros(size_t size)
{
    if (*((size_t *)mem_sbrk(0)) != 0)
        abort();
    return plain_malloc(size);
}
BROKEN(needs_zeros, .malloc = insist_on_zeros)

static void *dawdle(size_t size)
{
    usleep(200000);
    return plain_malloc(size);
}
BROKEN(dawdles, .malloc = dawdle)

static void *chat(size_t size)
{
    printf("\033[31m%zu\n", size);
    return plain_malloc(size);
}
BROKEN(chats, .malloc = chat)

static bool waste_later(const allocator_config_t *config)
{
    return plain_init(config) && (passes == 1 || plain_malloc(9984));
}
BROKEN(wastes_when_timed, .init = waste_later)

static bool reset_break(const allocator_config_t *config)
{
    mem_sbrk(10000);
    mem_reset_brk();
    return plain_init(config);
}
BROKEN(resets_break, .init = reset_break)

/* A millisecond for each block of 8 bytes. */
static void *napping_malloc(size_t size)
{
    if (size == 8)
        usleep(1000);
    return plain_malloc(size);
}
BROKEN(naps, .malloc = napping_malloc)
