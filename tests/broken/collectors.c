/* Collectors that take a block for garbage too soon. */
#include "tests/broken/plain.h"

static const allocator_config_t *given;
static char *first;

static bool start(const allocator_config_t *config)
{
    given = config;
    first = NULL;
    return plain_init(config) && config->roots;
}

static allocator_collected_t totals(void)
{
    return (allocator_collected_t){3, 96};
}

static void never(void *payload)
{
    (void)payload;
    abort();
}

/* These look at the roots alone, and only for the first block. */
static bool first_seems_garbage(void)
{
    for (size_t i = 0; i < given->root_count; i++)
        if (given->roots[i] == first)
            return false;
    return first != NULL;
}

static void *fresh(size_t size)
{
    char *block = plain_malloc(size);
    first = calls == 1 ? block : first;
    return block;
}

static void *reuse(size_t size)
{
    char *block = first;
    if (!first_seems_garbage())
        return fresh(size);
    first = NULL;
    return block;
}

static void *reuse_when_timed(size_t size)
{
    return passes > 1 ? reuse(size) : fresh(size);
}

static void *scribble(size_t size)
{
    if (first_seems_garbage())
        memset(first, 0, 8);
    return fresh(size);
}

#define COLLECTOR(id, allocate)                                                                    \
    BROKEN(id, .init = start, .malloc = (allocate), .free = never, .collected = totals)

COLLECTOR(collects_nothing, fresh)
COLLECTOR(ignores_pointers, reuse)
COLLECTOR(ignores_pointers_when_timed, reuse_when_timed)
COLLECTOR(sweeps_reachable, scribble)
