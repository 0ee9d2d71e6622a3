/* The rules stage: what an allocator is held to, from its course, a rubric and the user's options.
 * The rules never depend on the command, or on the traces of the run. */
#pragma once

#include "harness/subject/course.h"
#include "harness/trace/trace.h"

#define DEFAULT_ALIGNMENT 16
/* Whatever a rubric says. More could keep the runner from starting, which gives no verdict. */
#define RULES_MOST_GLOBALS (512 * MIB)

/* What the user chose. Whatever is 0 or NULL is left to the course, or to the default. */
typedef struct {
    const course_t *course;
    bool grading;              /* the rules are those of `mdriver grade` */
    const rubric_t *rubric;    /* for grading */
    const char *rubric_option; /* as --rubric gave it, if commands that are shown may repeat it */
    bool checkpoint;
    bool needs_score; /* with no course, score as CS:APP does */
    uint64_t alignment, heap_limit, bits;
    const char *compiler;
    strings_t cflags;
    double timeout;
    bool strict;
    bool parallel;      /* a peer is timed with the trace's threads running freely */
    bool quiet_checker; /* do not call a checker that the course always calls */
    bool thorough;      /* call the heap checker, and verify every live block, at each request */
} overrides_t;

typedef struct {
    overrides_t overrides;      /* a copy, which shares their cflags */
    const course_t *course;     /* NULL if there is none */
    const rubric_t *rubric;     /* NULL if there is no score */
    const rubric_t *checkpoint; /* the course's, if its lines may give that score too */
    uint64_t alignment, heap_limit, max_globals;
    double timeout, request_timeout; /* seconds for a trace and for a request; 0 for the default */
    uint64_t memory;                 /* that it may touch beyond the payload; 0 for any */
    bool strict;                     /* every warning is a failure */
    bool call_checker;               /* after each request */
} rules_t;

/* Makes the overrides grade by what --rubric names: a file, a course, or "default". */
bool rules_choose_rubric(overrides_t *overrides, const char *name, text_t *error);

/* `course` may be NULL. The limits that guard against strangers' code bind only a submission. */
bool rules_make(rules_t *rules, const course_t *course, bool is_submission,
                const overrides_t *overrides, text_t *error);

/* `size`, or less if the limit on address space (ulimit -v) has no room for such a heap. */
uint64_t rules_fit_heap(uint64_t size);

/* The heap limit as the user gave it, or else shrunk to fit. */
uint64_t rules_largest_heap(const rules_t *rules);

/* A trace may lower the limit, and a giant one raises it. The usual one is never shrunk. */
uint64_t rules_usual_heap_limit(const rules_t *rules, const trace_t *trace);
uint64_t rules_heap_limit(const rules_t *rules, const trace_t *trace);

/* Whether a trace's limit is lower than the rules meant it to be, and a clause that says so. */
bool rules_heap_is_shrunk(const rules_t *rules, uint64_t limit);
void rules_describe_shrinking(const rules_t *rules, text_t *out);

/* Whether the score is asked for as a mark: by grade, --rubric, -g or -A. */
bool rules_give_marks(const rules_t *rules);

/* Adds the options that a command needs to make the same rules again, less the course and the
 * rubric. */
void rules_write_options(const overrides_t *overrides, bool is_submission, text_t *out);
void rules_write_option(text_t *out, const char *name, const char *value);
