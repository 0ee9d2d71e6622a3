/* How an allocator's blocks follow from their payloads, as inferred from where it puts them. */
#pragma once

#include "harness/base/base.h"

typedef struct {
    bool known;
    uint64_t overhead;  /* the bytes of a block that no payload can have */
    uint64_t footer;    /* how many of those come after the payload; 0 if none was seen */
    uint64_t granule;   /* sizes go up in steps of this */
    uint64_t min_block; /* 0 if it could not be seen */
    uint64_t lead;      /* the bytes of the heap before its first block */
} block_rule_t;

static inline uint64_t block_rule_size(const block_rule_t *rule, uint64_t payload)
{
    uint64_t steps = (payload + rule->overhead + rule->granule - 1) / rule->granule;
    return max_u64(steps * rule->granule, rule->min_block);
}

/* The bytes of a block that come before its payload. */
static inline uint64_t block_rule_header(const block_rule_t *rule)
{
    return rule->overhead - rule->footer;
}
