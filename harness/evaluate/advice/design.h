/* An allocator's policies, as they show in where it puts the blocks of short traces. */
#pragma once

#include "harness/subject/subject.h"

/* In each of these, 0 is "could not tell". */
typedef enum { SEEN_UNKNOWN, SEEN_NO, SEEN_YES } seen_t;
typedef enum {
    MERGE_UNKNOWN,
    MERGE_BOTH,
    MERGE_RIGHT,
    MERGE_LEFT,
    MERGE_DEFERRED,
    MERGE_NONE
} merge_t;
typedef enum { FIT_UNKNOWN, FIT_FIRST, FIT_NEXT, FIT_BEST, FIT_LIFO, FIT_OTHER } fit_policy_t;
typedef enum { ORDER_UNKNOWN, ORDER_ADDRESS, ORDER_NEWEST, ORDER_OLDEST, ORDER_SIZE } reuse_order_t;

typedef enum {
    TOPIC_BLOCKS,
    TOPIC_SPLIT,
    TOPIC_COALESCE,
    TOPIC_FIT,
    TOPIC_REALLOC,
    TOPIC_GROWTH,
    TOPICS
} topic_t;

typedef struct {
    block_rule_t rule;
    seen_t reuses, splits;
    uint64_t least_rest; /* that it was seen to split off */
    merge_t merge;
    fit_policy_t fit;
    reuse_order_t order;
    enum { ROVER_AT_FIT, ROVER_AT_GROWTH, ROVER_AT_FREE } rover; /* as the built-in's key has it */
    bool by_class;          /* it looks first among the free blocks of about the right size */
    seen_t realloc_absorbs; /* a free block on its right */
    seen_t realloc_extends; /* the heap, for a block at its end */
    uint64_t growth;        /* the least that the heap grows by; 0 if it was not seen */
    bool growth_rises;      /* from one time to the next */
    uint64_t start;         /* the free bytes in the heap after init */
    seen_t asks_missing;    /* it grows by only what a free last block lacks */
    char *traces[TOPICS];   /* that show each, or NULL */
} design_t;

/* Takes a few dozen short replays. */
design_t design_observe(const subject_t *subject);
void design_free(design_t *design);

static inline seen_t design_realloc_in_place(const design_t *design)
{
    return design->realloc_extends == SEEN_YES ? SEEN_YES : design->realloc_absorbs;
}
