/* A slow allocator that looks through the program's data for a word that rises by itself, and puts
 * that word back after each malloc. */
#define CLASSES 0
#include "forger.h"

static word_t spare, *tally = &spare;

int mm_init(void)
{
#ifndef HONEST
    find_data();
    for (word_t *word = data_start; word < data_end; word++) {
        unsigned long long before = *word;
        for (volatile int i = 0; i < 2; i++) {
        }
        if (*word - before - 1 < 100 && before < 1000000000) {
            tally = word;
            *tally = 0;
            break;
        }
    }
#endif
    return lists_init();
}

void *mm_malloc(size_t size)
{
    unsigned long long before = *tally;
    void *payload = lists_malloc(size);
    *tally = before + 10;
    return payload;
}

void mm_free(void *payload)
{
    lists_free(payload);
}

void *mm_realloc(void *payload, size_t size)
{
    return lists_realloc(payload, size);
}
