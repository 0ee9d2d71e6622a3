/* What a command wants evaluated. A plan is data: it can leave a stage out, but it cannot put
 * another in its place, so every command gives the same verdict. The rules are not here, but in
 * each subject. */
#pragma once

#include "harness/subject/subject.h"
#include "harness/trace/trace.h"

enum {
    STAGE_CHECK = 1,       /* one pass with every check; no plan leaves it out */
    STAGE_REPEAT = 2,      /* later passes of a submission, which show what its init forgets */
    STAGE_TIME = 4,        /* enough of those passes for a throughput */
    STAGE_LATENCY = 8,     /* the time of each request */
    STAGE_COUNT = 16,      /* instructions, even if no score needs them */
    STAGE_BREAKDOWN = 32,  /* where the memory went at the peak */
    STAGE_EXPLAIN = 64,    /* the cause of a failure, which may move its kind and its line */
    STAGE_SCORE = 128,     /* whatever else the rubric needs: a count, or its reference */
    STAGE_MIN_HEAP = 256,  /* the least heap limit at which it passes */
    STAGE_REFERENCE = 512, /* no stage, but a mark: it runs only for others to be scored against */
    STAGE_AUDIT = 1024,    /* for a submission, if the plan's `audit` asks */
    STAGE_KEEP = 2048,     /* no stage either: each result keeps its checked pass, for advice */
    STAGES_VERDICT = STAGE_CHECK | STAGE_REPEAT | STAGE_EXPLAIN,
};

/* How many of a submission's traces are run again with the checker outside its process. */
typedef enum { AUDIT_NONE, AUDIT_SAMPLE, AUDIT_ALL } audit_extent_t;

struct result;
struct replay;

/* Any of these may be NULL. */
typedef struct {
    /* Told of each replay as it starts. `activity` is a word such as "checking". */
    void (*progress)(const char *activity, const struct result *result, size_t done, size_t total);
    /* Given each checked pass as it ends, failed or not, while its placements still exist. */
    void (*checked)(const struct result *result, const struct replay *replay, void *context);
    void *context;
} observer_t;

typedef LIST_OF(trace_t) traces_t;

/* It owns nothing. */
typedef struct {
    subjects_t subjects;
    traces_t traces;
    size_t variants; /* so many of the last traces are variants of the others */
    unsigned stages;
    unsigned jobs;   /* checked passes at once */
    uint64_t rounds; /* of timing; 0 for as many as are worth their time */
    /* Where any failure scores 0, do not wait for one hang after another. */
    bool stop_at_timeout;
    audit_extent_t audit;
    uint64_t audit_key; /* chooses the sample; a submission's author must not know it */

    /* Optional: the rubric's reference, built already, and its results if it is counted. A class
     * shares these. */
    subject_t *reference;
    const struct result *reference_results;

    observer_t observer;
} plan_t;

static inline plan_t plan_for_one(subject_t *subject, trace_t *trace, unsigned stages)
{
    return (plan_t){.subjects = {subject, 1, 1}, .traces = {trace, 1, 1}, .stages = stages};
}
