/* Bytes with the wrong value. */
#include "tests/broken/plain.h"

static void *clip_tail(size_t size)
{
    char *block = plain_malloc(size);
    if (calls == 2)
        block[-17] = 0; /* the last byte of the first block */
    return block;
}
BROKEN(clips_tail, .malloc = clip_tail)

static void *copy_2k(void *payload, size_t size)
{
    return memcpy(plain_malloc(size), payload, 2048);
}
BROKEN(realloc_copies_2k, .realloc = copy_2k)

static void *copy_shifted(void *payload, size_t size)
{
    return memcpy(plain_malloc(size), (char *)payload + 16, plain_size(payload) - 16);
}
BROKEN(realloc_shifts, .realloc = copy_shifted)

/* Moves a block, and then moves it back without copying. */
static void *copy_once(void *payload, size_t size)
{
    char *first = (char *)mem_heap_lo() + 16;
    return payload == first ? plain_realloc(payload, size) : first;
}
BROKEN(realloc_trusts_old_copy, .realloc = copy_once)

static void *dirty_calloc(size_t count, size_t size)
{
    char *block = plain_malloc(count * size);
    block[count * size - 1] = 7;
    return block;
}
BROKEN(calloc_dirty, .calloc = dirty_calloc)

#define WRITES_PAST(id, distance)                                                                  \
    static void *id(size_t size)                                                                   \
    {                                                                                              \
        char *block = plain_malloc(size);                                                          \
        if (calls == 2)                                                                            \
            ((volatile char *)mem_heap_hi())[1 + (distance)] = 1;                                  \
        return block;                                                                              \
    }                                                                                              \
    BROKEN(id, .malloc = id)

WRITES_PAST(just_past_break, 0)
WRITES_PAST(well_past_break, 1000)
WRITES_PAST(far_past_break, 100000)

static const char *complain(void)
{
    return calls == 2 ? "the list has a cycle" : NULL;
}
BROKEN(checker_complains, .check = complain)
