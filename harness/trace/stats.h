/* Statistics of a trace alone: what it asks of any allocator. */
#pragma once

#include "harness/trace/trace.h"

#define STATS_BUCKETS 64

/* Bucket 0 counts the value 0, bucket 1 the value 1, and bucket b from 2^(b-2) + 1 to 2^(b-1). */
typedef struct {
    uint64_t count;
    uint64_t min, median, p90, p99, max; /* by nearest rank; meaningless if count is 0 */
    double mean;
    uint64_t buckets[STATS_BUCKETS];
} distribution_t;

typedef struct {
    const trace_t *trace;
    uint64_t alignment;
    uint64_t kinds[REQUEST_KINDS];
    uint64_t peak_blocks;
    uint64_t never_freed;
    uint64_t peak_aligned;    /* the peak with each block rounded up to the alignment */
    distribution_t sizes;     /* of every request that places a block */
    distribution_t lifetimes; /* requests from allocation to free; a realloc does not end one */
} stats_t;

stats_t stats_compute(const trace_t *trace, uint64_t alignment);

/* The utilization of a heap with no metadata and no holes. NAN if the trace asks for no bytes. */
double stats_best_utilization(const stats_t *stats);

uint64_t stats_bucket_low(size_t bucket);
uint64_t stats_bucket_high(size_t bucket);
