/* What an evaluation found: plain data, which every output format reads. */
#pragma once

#include "harness/base/process/child.h"
#include "harness/evaluate/plan.h"

#include <math.h>

/* The value of a figure that was not measured. Test for it with isnan. */
#define UNMEASURED ((double)NAN)

/* Where the heap's bytes were when the live payload peaked. The first five sum to the result's
 * heap size. Where its blocks can be neither walked nor inferred, it has only payload and unknown;
 * the rest is UNMEASURED. */
typedef struct {
    double payload;
    double tags;    /* headers, footers and all other metadata */
    double padding; /* inside allocated blocks */
    double free;    /* outside them, and what the heap grew by later */
    double unknown;
    double later_growth;
    double largest_free;
    double perfect_fit; /* the peak of the live blocks' least sizes: a heap with no holes */
    bool inferred;      /* from its placements, as for a submission */
} breakdown_t;

/* An allocator's time over that of the fastest. UNMEASURED with nothing to compare. */
typedef struct {
    double value;
    double uncertainty; /* down to the end of its 99% interval; UNMEASURED after a single round */
    bool fastest;
} ratio_t;

static inline bool ratio_is_different(const ratio_t *ratio)
{
    return ratio->value - ratio->uncertainty > 1;
}

/* Whether its interval takes in both 1 and a difference that would matter. The interval is
 * symmetric on a log scale. */
static inline bool ratio_is_too_noisy(const ratio_t *ratio)
{
    double low = ratio->value - ratio->uncertainty;
    return low <= 1 && ratio->value * ratio->value > 1.25 * low;
}

#define NO_RATIO ((ratio_t){UNMEASURED, UNMEASURED, false})
#define RESULT_MAX_ROUNDS 150

/* One allocator on one trace. */
typedef struct result {
    const subject_t *subject;
    const trace_t *trace;
    status_t status;
    failure_t failure;
    LIST_OF(failure_t) warnings; /* slips that harmed nothing; at most one of each kind */
    probe_t *probe;              /* if it took an experiment to catch the failure in the act */

    struct replay *checked; /* the pass that it passed, if the plan keeps those; no ledger */

    double heap_size; /* the largest, in bytes */
    double utilization;
    double mean_utilization; /* over the trace's requests; see occupancy.h */
    double late_payload;     /* its peak since the heap last grew */
    double min_heap;         /* the least heap limit at which it passes */
    double seconds;          /* for one pass: the trimmed mean of the rounds */
    double ops_per_sec;
    double spread; /* half the samples' interquartile range, over their median */
    uint64_t samples;
    double rounds[RESULT_MAX_ROUNDS]; /* seconds for one pass, in each */
    size_t round_count;
    ratio_t ratio;
    bool has_latency;
    latencies_t latency;
    double resident;                     /* the peak, in bytes; see footprint.h */
    double cost_per_op;                  /* instructions; see count.c */
    double collections, bytes_reclaimed; /* by a collector, in one pass */
    bool has_breakdown;
    breakdown_t breakdown;

    limits_t usage; /* the most that a pass took of each thing that grading limits */
    char *output;   /* what the allocator printed, capped, or NULL */
} result_t;

/* The means of one allocator over the traces of a group that it passed, and what a rubric made of
 * them. */
typedef struct {
    const rubric_t *rubric; /* NULL if it was not scored */
    size_t traces, passed;
    double utilization, ops_per_sec, reference_ops_per_sec, cost_per_op, reference_cost_per_op;
    double speed;  /* in the terms of the rubric's ramp */
    double credit; /* the factor that failures, or too low a utilization, put on the points */
    double mean_utilization;
    double correctness_points, utilization_points, mean_utilization_points, speed_points, total;
} score_t;

/* One allocator over all the traces. */
typedef struct {
    const subject_t *subject;
    unsigned stages;           /* that it is put through */
    const result_t *reference; /* the results that its speed is scored against, or NULL */
    text_t no_cost;            /* why its instructions could not be counted */
    bool overclaimed;          /* the audit found less than its own process had reported */

    size_t passed;
    bool valid;
    const result_t *first_failure; /* NULL if it is valid */
    /* The means of `listed`, or after any failure, none. */
    double utilization, mean_utilization, ops_per_sec, cost_per_op;
    ratio_t ratio;
    score_t listed, variants;
    double checkpoint; /* the score by the course's checkpoint, if it has one */
    double score;      /* of the two groups together */
} summary_t;

/* The results are a table with a row for each subject. After those rows come the references',
 * which are evaluated beside the subjects and are not shown. */
typedef struct {
    plan_t plan;
    const subject_t *subjects;
    const trace_t *traces;
    size_t subject_count, trace_count, row_count;
    result_t *results;
    summary_t *summaries;  /* by row */
    subjects_t references; /* those that it loaded for itself */
} evaluation_t;

static inline result_t *evaluation_result(const evaluation_t *evaluation, size_t row, size_t trace)
{
    return &evaluation->results[row * evaluation->trace_count + trace];
}

/* Each result starts out ok, with nothing measured. */
evaluation_t evaluation_new(const plan_t *plan);
/* This moves the results and the summaries. */
void evaluation_add_row(evaluation_t *evaluation, const subject_t *subject, unsigned stages);
void evaluation_free(evaluation_t *evaluation);

bool evaluation_all_ok(const evaluation_t *evaluation);
/* The stages that the result at this index is put through. */
unsigned evaluation_stages(const evaluation_t *evaluation, size_t index);
/* Whether any subject was put through the stage. */
bool evaluation_has(const evaluation_t *evaluation, unsigned stage);

/* Whether a trace counts in the summary of a measure: WEIGHT_UTILIZATION or WEIGHT_THROUGHPUT.
 * If no trace carries weight for it, they all count. */
bool evaluation_counts(const evaluation_t *evaluation, size_t trace, weight_t measure);

/* Takes over the failure, and drops every figure. */
void result_fail(result_t *result, failure_t failure);
/* Takes over a warning. Under strict rules it is the result's failure instead. */
void result_warn(result_t *result, failure_t warning);
bool result_has_warning(const result_t *result, fault_kind_t kind);

/* By how much `bytes` exceeds the peak payload, as a fraction of it. */
static inline double result_overhead(const result_t *result, double bytes)
{
    uint64_t peak = result->trace->peak_payload;
    return peak > 0 ? bytes / (double)peak - 1 : UNMEASURED;
}
