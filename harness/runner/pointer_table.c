/* A hash table of the pointers that a trace stores in payloads, for testing a garbage collector. */
#include "harness/runner/pointer_table.h"

#include "harness/runner/pages.h"

bool pointer_table_open(pointer_table_t *table, const job_t *job)
{
    uint64_t stored = 0;
    for (const request_t *at = job->requests; at < job->requests + job->request_count; at++)
        if (at->kind == REQUEST_POINTER)
            stored += at->offset % WORD_BYTES ? 2 : 1;
    *table = (pointer_table_t){0};
    if (stored == 0)
        return true;
    table->room = (uint64_t)2 << floor_log2(stored);
    table->items = pages_new(table->room * sizeof *table->items);
    table->buckets = pages_new(table->room * sizeof *table->buckets);
    return table->items && table->buckets;
}

void pointer_table_close(pointer_table_t *table)
{
    pages_free(table->items, table->room * sizeof *table->items);
    pages_free(table->buckets, table->room * sizeof *table->buckets);
}

/* The link that leads to the word, or else the 0 that ends its bucket. */
static uint32_t *link_to(const pointer_table_t *table, uint32_t owner, uint64_t index)
{
    uint32_t *link = &table->buckets[mix64((uint64_t)owner << 32 ^ index) & (table->room - 1)];
    while (*link && (table->items[*link].owner != owner || table->items[*link].index != index))
        link = &table->items[*link].chain;
    return link;
}

word_t *pointer_table_at(pointer_table_t *table, word_list_t *list, uint64_t index)
{
    if (list->count == 0)
        list->owner = table->count + 1;
    uint32_t *link = link_to(table, list->owner, index);
    if (!*link) {
        *link = ++table->count;
        ASSERT(table->count < table->room); /* every store of the job was counted beforehand */
        table->items[*link] =
            (word_t){.owner = list->owner, .index = (uint32_t)index, .next = list->first};
        list->first = *link;
        list->count++;
    }
    return &table->items[*link];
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

void pointer_table_visit(pointer_table_t *table, const word_list_t *list, uint64_t from,
                         uint64_t to, word_visit_t *visit, void *context)
{
    if (from >= to)
        return;
    if ((to - from) / WORD_BYTES + 2 >= list->count) {
        for (uint32_t at = list->first; at; at = table->items[at].next)
            offer(&table->items[at], from, to, visit, context);
        return;
    }
    for (uint64_t index = from / WORD_BYTES; index * WORD_BYTES < to; index++) {
        uint32_t at = *link_to(table, list->owner, index);
        if (at)
            offer(&table->items[at], from, to, visit, context);
    }
}
