/* Why an allocator that works wastes space or time, and what each change to it would gain. */
#pragma once

#include "harness/evaluate/advice/profile.h"
#include "harness/evaluate/advice/waste.h"

typedef enum {
    REMEDY_REUSE,
    REMEDY_COALESCE,
    REMEDY_SPLIT,
    REMEDY_BEST_FIT,
    REMEDY_REALLOC_IN_PLACE,
    REMEDY_NO_FOOTER,
    REMEDY_GROW_LESS,
    REMEDIES
} remedy_t;

typedef struct {
    remedy_t remedy;
    double utilization_gain,
        points; /* UNMEASURED where the model is not close, or there is no score */
} suggestion_t;

#define ADVICE_WORST 3
/* The model stands for the allocator on a trace where their utilizations are within this. */
#define ADVICE_CLOSE 0.05

typedef struct {
    const evaluation_t *evaluation;
    size_t row;
    design_t design;
    waste_t worst[ADVICE_WORST]; /* the traces of the lowest utilization, from the worst */
    size_t worst_count;

    char *model;            /* its name; NULL if there was none */
    size_t modelled, close; /* traces */
    double model_error;     /* the mean difference in utilization, on those that are close */
    suggestion_t suggestions[REMEDIES]; /* the most valuable first */
    size_t suggestion_count;

    profile_t profile;
} advice_t;

/* Whether the model is close on enough of the traces to put a figure on a change. */
static inline bool advice_trusts_model(const advice_t *advice)
{
    return 3 * advice->close >= 2 * advice->modelled;
}

/* Whether there is any to give: the subject passed every trace, on a heap of mdriver's, and its
 * stages had STAGE_KEEP. */
bool advice_applies(const evaluation_t *evaluation, size_t row);

/* The quick part: the design, and where the heap went. A trace that is `secret` plays no part; that
 * may be NULL. The suggestions have no figures. */
void advice_observe(advice_t *advice, const evaluation_t *evaluation, size_t row,
                    const bool *secret);

/* All of it, which takes about as long as ten checked passes of each trace. */
bool advice_give(advice_t *advice, const evaluation_t *evaluation, size_t row, text_t *error);

void advice_free(advice_t *advice);
