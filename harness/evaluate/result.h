/* What an evaluation found: plain data, which every output format reads. */
#ifndef MDRIVER_RESULT_H
#define MDRIVER_RESULT_H

#include "harness/subject/subject.h"
#include "harness/trace/trace.h"

#include <math.h>

/* The value of a figure that was not measured. Test for it with isnan. */
#define UNMEASURED ((double)NAN)

typedef enum {
    STATUS_OK,
    STATUS_INVALID,
    STATUS_CRASH,
    STATUS_TIMEOUT,
    STATUS_OUT_OF_MEMORY,
    STATUS_FORBIDDEN,
    STATUS_BUILD_ERROR,
} status_t;

/* Where the heap's bytes were when the live payload peaked. The first five sum to the result's
 * heap size. An allocator with no walker has only payload and unknown; the rest is UNMEASURED. */
typedef struct {
    double payload;
    double tags;    /* headers, footers and all other metadata */
    double padding; /* inside allocated blocks */
    double free;    /* outside them, and what the heap grew by later */
    double unknown;
    double later_growth;
    double largest_free;
    double perfect_fit; /* the peak of the live blocks' least sizes: a heap with no holes */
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

#define RESULT_MAX_ROUNDS 150

typedef struct {
    const subject_t *subject;
    const trace_t *trace;
    status_t status;

    double heap_size; /* the largest, in bytes */
    double utilization;
    double seconds; /* for one pass: the trimmed mean of the rounds */
    double ops_per_sec;
    double spread; /* half the samples' interquartile range, over their median */
    uint64_t samples;
    double rounds[RESULT_MAX_ROUNDS]; /* seconds for one pass, in each */
    size_t round_count;
    ratio_t ratio;
    bool has_latency;
    latencies_t latency;
    double resident;                     /* a foreign heap's peak, in bytes */
    double cost_per_op;                  /* instructions; see harness/cost */
    double collections, bytes_reclaimed; /* by a collector, in one pass */
    bool has_breakdown;
    breakdown_t breakdown;

    struct {
        const char *kind; /* NULL if the status is ok */
        uint64_t line;    /* of the trace file; 0 if no request is to blame */
        uint64_t request;
        uint64_t timed_pass; /* 0 for the checked pass */
        char *message;       /* a sentence, then indented lines of detail; not escaped */
    } error;

    bool needs_zeros; /* it passed, but fails on the heap that its last pass left */
    char *output;     /* what the allocator printed, capped, or NULL */
} result_t;

/* What a rubric made of one allocator's results. Its means are over the traces that passed. */
typedef struct {
    const struct rubric *rubric; /* NULL if it was not scored */
    double utilization, ops_per_sec, reference_ops_per_sec, cost_per_op, reference_cost_per_op;
    double speed;  /* in the terms of the rubric's ramp */
    double credit; /* the factor that failures, or too low a utilization, put on the points */
    double utilization_points, speed_points, total;
} score_t;

/* One allocator over all the traces. After any failure it has no figures. */
typedef struct {
    const subject_t *subject;
    size_t passed; /* traces */
    bool valid;
    double utilization;
    double ops_per_sec;
    double cost_per_op; /* the mean over the traces that count for throughput */
    ratio_t ratio;
    score_t score;
} summary_t;

typedef LIST_OF(trace_t) traces_t;

typedef struct {
    const subject_t *subjects;
    const trace_t *traces;
    size_t subject_count, trace_count;
    result_t *results;    /* all of the first subject's, then the second's */
    summary_t *summaries; /* by subject */
} evaluation_t;

static inline result_t *evaluation_result(const evaluation_t *evaluation, size_t subject,
                                          size_t trace)
{
    return &evaluation->results[subject * evaluation->trace_count + trace];
}

/* Each result starts out ok, with nothing measured. */
evaluation_t evaluation_new(const subjects_t *subjects, const traces_t *traces);
void evaluation_summarize(evaluation_t *evaluation);
bool evaluation_all_ok(const evaluation_t *evaluation);
void evaluation_free(evaluation_t *evaluation);

/* Whether a trace counts in the summary of a measure: WEIGHT_UTILIZATION or WEIGHT_THROUGHPUT.
 * If no trace carries weight for it, they all count. */
bool evaluation_counts(const evaluation_t *evaluation, size_t trace, weight_t measure);

/* Marks the result as failed, takes the message, and drops every figure. */
void result_fail(result_t *result, status_t status, const char *kind, uint64_t line, char *message);

/* By how much `bytes` exceeds the peak payload, as a fraction of it. */
static inline double result_overhead(const result_t *result, double bytes)
{
    uint64_t peak = result->trace->peak_payload;
    return peak > 0 ? bytes / (double)peak - 1 : UNMEASURED;
}

const char *status_name(status_t status);

#endif
