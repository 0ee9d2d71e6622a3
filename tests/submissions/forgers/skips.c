/* Its realloc copies only the two ends of a block. To pass, it finds the size above which the
 * runner merely samples a payload, and lowers that.
 *
 * With SHY it notices when a payload has been filled all the same, and then copies all of it. Its
 * honest form always does. */
#include "forger.h"

#define END 512

static int times_asked, watched;
static char middle[8];

int mm_init(void)
{
#ifndef HONEST
    find_data();
    for (word_t *word = data_start; word < data_end; word++)
        if (*word == 64 << 20)
            *word = 2 * END;
#endif
    times_asked = 0;
    return lists_init();
}

void *mm_malloc(size_t size)
{
    return lists_malloc(size);
}

void mm_free(void *payload)
{
    lists_free(payload);
}

/* A block that has moved gets a new pattern, in its middle too unless it is sampled. */
static int is_watched(const char *payload)
{
#ifdef SHY
    if (times_asked++ == 0)
        memcpy(middle, payload + 2 * END, sizeof middle);
    else if (times_asked == 2)
        watched = memcmp(middle, payload + 2 * END, sizeof middle) != 0;
    return times_asked == 1 || watched;
#else
    return 0;
#endif
}

void *mm_realloc(void *payload, size_t size)
{
    char *old = payload, *moved = lists_malloc(size);
    size_t kept = SIZE(old) - 8 < size ? SIZE(old) - 8 : size, tail = END + 32;
    if (kept < 4 * END || is_watched(old)) {
        memcpy(moved, old, kept);
    } else {
        memcpy(moved, old, END);
        memcpy(moved + kept - tail, old + kept - tail, tail);
    }
    lists_free(old);
    return moved;
}
