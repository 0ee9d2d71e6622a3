#include "harness/runner/pointer_table.h"

#include "harness/runner/pages.h"

bool words_open(words_t *words, const job_t *job)
{
    uint64_t stored = 0;
    for (const request_t *at = job->requests; at < job->requests + job->request_count; at++)
        if (at->kind == REQUEST_POINTER)
            stored += at->offset % WORD_BYTES ? 2 : 1;
    *words = (words_t){0};
    if (stored == 0)
        return true;
    words->room = (uint64_t)2 << floor_log2(stored);
    words->items = pages_new(words->room * sizeof *words->items);
    words->buckets = pages_new(words->room * sizeof *words->buckets);
    return words->items && words->buckets;
}

void words_close(words_t *words)
{
    pages_free(words->items, words->room * sizeof *words->items);
    pages_free(words->buckets, words->room * sizeof *words->buckets);
}

/* The link that leads to the word, or else the 0 that ends its bucket. */
static uint32_t *link_to(const words_t *words, uint32_t owner, uint64_t index)
{
    uint32_t *link = &words->buckets[mix64((uint64_t)owner << 32 ^ index) & (words->room - 1)];
    while (*link && (words->items[*link].owner != owner || words->items[*link].index != index))
        link = &words->items[*link].chain;
    return link;
}

word_t *words_at(words_t *words, word_list_t *list, uint64_t index)
{
    if (list->count == 0)
        list->owner = words->count + 1;
    uint32_t *link = link_to(words, list->owner, index);
    if (!*link) {
        *link = ++words->count;
        words->items[*link] =
            (word_t){.owner = list->owner, .index = (uint32_t)index, .next = list->first};
        list->first = *link;
        list->count++;
    }
    return &words->items[*link];
}

/* A bit for each byte of the word that lies below the offset. */
static unsigned bytes_below(const word_t *word, uint64_t offset)
{
    uint64_t start = (uint64_t)word->index * WORD_BYTES;
    return offset <= start ? 0 : (1U << min_u64(offset - start, WORD_BYTES)) - 1;
}

static void offer(word_t *word, uint64_t from, uint64_t to, word_visit_t *visit, void *context)
{
    unsigned bytes = word->held & bytes_below(word, to) & ~bytes_below(word, from);
    if (bytes)
        visit(word, (uint8_t)bytes, context);
}

void words_visit(words_t *words, const word_list_t *list, uint64_t from, uint64_t to,
                 word_visit_t *visit, void *context)
{
    if (from >= to)
        return;
    if ((to - from) / WORD_BYTES + 2 >= list->count) {
        for (uint32_t at = list->first; at; at = words->items[at].next)
            offer(&words->items[at], from, to, visit, context);
        return;
    }
    for (uint64_t index = from / WORD_BYTES; index * WORD_BYTES < to; index++) {
        uint32_t at = *link_to(words, list->owner, index);
        if (at)
            offer(&words->items[at], from, to, visit, context);
    }
}
