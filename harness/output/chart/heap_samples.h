/* Samples of the heap during a replay, which charts keep once the placements are gone. Beyond a
 * limit, their size does not depend on the trace's. */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/output/chart/timeline.h"

#define BIN_FULL 255

typedef struct {
    uint64_t done;
    uint64_t payload;
    uint64_t peak;  /* of the payload so far */
    uint64_t bound; /* the same of the blocks' least sizes: a heap with no holes */
    uint64_t heap;  /* the span of its addresses */
    uint64_t held;  /* that, less any holes */
} sample_t;

/* The heap at the moment that stands for a column, cut into bins. */
typedef struct {
    sample_t sample;
    uint8_t *bins; /* how much of each is live payload, from 0 to BIN_FULL */
    uint8_t *held; /* how much of each is the allocator's; NULL unless the heap has holes */
} slice_t;

typedef struct {
    size_t columns;     /* for timeline_of */
    size_t most_bins;   /* 0 for no slices */
    size_t most_blocks; /* a trace with no more keeps each block's place */
} detail_t;

typedef struct {
    bool exists;               /* false if there was no replay, or no heap of ours */
    bool stopped;              /* by a fault */
    sample_t last;             /* how it ended */
    LIST_OF(sample_t) samples; /* at 0, at each stop that was reached, and the last */
    LIST_OF(slice_t) slices;   /* by column, as far as the replay got */
    size_t bin_count;
    unsigned bin_log2; /* of a bin's bytes */
    uint64_t *offsets; /* into the heap, by placement; or NULL */
} heap_samples_t;

/* One pass over the requests that were done. */
heap_samples_t heap_samples_of(const replay_t *replay, const timeline_t *timeline,
                               const detail_t *detail);
void heap_samples_free(heap_samples_t *sampled);

/* The slice that stands for a column, when they are merged into fewer. This keeps the peak. */
const slice_t *heap_samples_fullest(const heap_samples_t *sampled, size_t column, size_t columns);

/* Where a placement is in the heap. NULL, a legal answer for 0 bytes, counts as the start. */
static inline uint64_t heap_samples_offset(const replay_t *replay, uint64_t placement)
{
    uint64_t address = replay->placements.addresses[placement];
    return address ? address - replay->heap_base : 0;
}
