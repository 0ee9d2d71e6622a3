/* Remembers the pointers that a trace's `p` requests store in payloads, 8-byte word by word. */
#pragma once

#include "harness/runner/job.h"

#define WORD_BYTES 8

typedef struct {
    uint64_t value;
    uint32_t owner, index; /* which payload, and which word of it */
    uint32_t next, chain;  /* in its payload, and in its bucket; 0 ends a list */
    uint8_t held;          /* a bit for each byte that is still as it was stored */
} word_t;

/* One payload's words. All zero is none. It can be copied from slot to slot. */
typedef struct {
    uint32_t owner, first, count;
} word_list_t;

typedef struct {
    word_t *items;
    uint32_t *buckets;
    uint32_t count;
    uint64_t room; /* 0 if the job has no `p` */
} pointer_table_t;

/* Makes room for all the job's stores. False, with errno, if memory is short. */
bool pointer_table_open(pointer_table_t *table, const job_t *job);
void pointer_table_close(pointer_table_t *table);

/* The word of this index, which is added with no byte held if it is new. */
word_t *pointer_table_at(pointer_table_t *table, word_list_t *list, uint64_t index);

/* `bytes` has a bit for each held byte that is in the range, and is not 0. */
typedef void word_visit_t(word_t *word, uint8_t bytes, void *context);

/* Visits the words with a byte held from offset `from` and below `to`, in no order. The time is
 * linear in the range or in the list, whichever is shorter. */
void pointer_table_visit(pointer_table_t *table, const word_list_t *list, uint64_t from,
                         uint64_t to, word_visit_t *visit, void *context);
