/* What the experiments on an allocator's design share. */
#pragma once

#include "harness/evaluate/advice/design.h"
#include "harness/evaluate/advice/script.h"

typedef struct {
    const subject_t *subject;
    design_t *design;
    /* The size of an ordinary payload here. It is large, so that a few use up a growth of the heap,
     * and so that none gets the special treatment that small ones often have. */
    uint64_t unit;
} experiment_t;

static inline seen_t seen_if(bool truth)
{
    return truth ? SEEN_YES : SEEN_NO;
}

/* The bytes that a block for this payload takes, at least. */
uint64_t experiment_block(const experiment_t *experiment, uint64_t payload);

/* The script must have been run. Adds mallocs of one size, enough to use up the heap's free space,
 * runs it, and drops those from the first that grew the heap. False if that cannot be done. */
bool experiment_fill(const experiment_t *experiment, script_t *script, uint64_t size);

/* The first step from `first` on that put a payload at any of these offsets; 0 if none did. */
size_t experiment_landing(const script_t *script, size_t first, range_t range);

/* Keeps a script as the trace that shows a topic, and closes it. */
void experiment_keep(const experiment_t *experiment, topic_t topic, script_t *script);

void experiment_on_fit(const experiment_t *experiment);
