/* Where the heap went on one trace, and why it grew each time that it did. */
#pragma once

#include "harness/evaluate/advice/design.h"
#include "harness/evaluate/result.h"

typedef enum {
    CAUSE_MISSED,   /* a free block would have fitted */
    CAUSE_UNMERGED, /* free neighbours would have, if they had been merged */
    CAUSE_MOVED,    /* realloc moved a block that could have grown */
    CAUSE_EXCESS,   /* it grew by more than was ever used */
    CAUSE_NO_FIT,   /* nothing fitted */
    CAUSES
} growth_cause_t;

typedef struct {
    const result_t *result;
    breakdown_t breakdown;
    double unused_end; /* the part of the free space that no block ever reached */
    double
        grown[CAUSES]; /* in bytes; they sum to the heap. UNMEASURED for a trace that is too long */
} waste_t;

/* For a result that passed, whose subject's blocks can be walked or inferred. It must have kept its
 * checked pass. False if memory is short. */
bool waste_find(waste_t *waste, const result_t *result, const design_t *design);
