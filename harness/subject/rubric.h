/* How figures become a score. docs/grading.md describes the keys. Rubrics last as long as the
 * program, and are never freed. */
#pragma once

#include "harness/base/conf.h"

#define RUBRIC_UNSET UINT64_MAX

typedef enum { COMBINE_SUM, COMBINE_PER_TRACE, COMBINE_GEOMETRIC, COMBINE_NONE } combine_t;
typedef enum { FAILURE_ZERO_ALL, FAILURE_ZERO_TRACE } failure_rule_t;
typedef enum { SPACE_ARITHMETIC, SPACE_GEOMETRIC, SPACE_WHOLE_PERCENT } utilization_mean_t;
typedef enum { MEAN_UTILIZATION_GEOMETRIC, MEAN_UTILIZATION_UTAH } mean_utilization_t;
typedef enum { SPEED_KOPS, SPEED_RATIO, SPEED_COST } speed_measure_t;
typedef enum { SPEED_HARMONIC, SPEED_TOTAL, SPEED_GEOMETRIC, SPEED_ARITHMETIC } speed_mean_t;

typedef struct rubric {
    char *name;       /* its path, or that of the embedded file */
    const char *path; /* NULL if it is built in */
    uint64_t schema;

    combine_t combine;
    failure_rule_t failure;
    bool whole_points, round_up, strict;
    bool advice;               /* on the design, in a student's feedback */
    double correctness_points; /* times the share of traces passed, whatever else is lost */

    double utilization_points;
    ramp_t utilization_ramp;
    utilization_mean_t utilization_mean;
    uint64_t utilization_floor;
    double min_utilization;
    double utilization_threshold;  /* below it, utilization alone earns nothing */
    bool utilization_since_growth; /* its payload is the peak since the heap last grew */
    double mean_utilization_points;
    mean_utilization_t mean_utilization_as;

    double speed_points;
    ramp_t speed_ramp;
    speed_measure_t speed;
    speed_mean_t speed_mean;
    char *reference;
    double reference_scale, reference_cap;
    double min_speed;

    strings_t lines, failure_lines;
    double pass_points;       /* for a line that scores the share of traces passed */
    double autolab_threshold; /* below it, the score that -A gives is 0 */

    /* For grading. */
    strings_t hidden; /* patterns of file names */
    uint64_t variants, variant_seed;
    double variant_share;
    uint64_t max_globals; /* RUBRIC_UNSET leaves the course's */
    uint64_t memory;
    double timeout, request_timeout; /* 0 is mdriver's default */
    strings_t problem;               /* Autolab's name for the score */
    double late_penalty;             /* a share of the score, for each day */
    double late_grace;               /* seconds */
} rubric_t;

/* From the file at `path`, or if that is NULL, the embedded file `name`. NULL on an error. */
const rubric_t *rubric_find(const char *path, const char *name, text_t *error);

static inline double rubric_max_score(const rubric_t *rubric)
{
    return rubric->correctness_points + rubric->utilization_points +
           rubric->mean_utilization_points + rubric->speed_points;
}

/* What must be measured for the points for speed. */
static inline bool rubric_needs_cost(const rubric_t *rubric)
{
    return rubric->speed_points > 0 && rubric->speed == SPEED_COST;
}

static inline bool rubric_needs_clock(const rubric_t *rubric)
{
    return rubric->speed_points > 0 && rubric->speed != SPEED_COST;
}

static inline bool rubric_needs_reference(const rubric_t *rubric)
{
    return rubric->speed_points > 0 && rubric->speed != SPEED_KOPS;
}

/* Whether a pattern of the key `hidden` hides the trace at this path. */
bool rubric_hides(const char *pattern, const char *path);

/* Whether a line of a rubric sets the key and, unless that is NULL, holds the word. */
bool rubric_line_sets(const char *line, const char *key, const char *word);

/* Starts an error about a setting that proves wrong after it was read: adds "path:line: ", for the
 * first line that sets the key and, unless that is NULL, holds the word. */
void rubric_blame(const rubric_t *rubric, const char *key, const char *word, text_t *error);

/* The figures that a rubric's lines can hold, as {name} or, with decimals, {name.1},
 * or rounded up, {name^}. */
typedef enum {
    FIGURE_SCORE,
    FIGURE_UTIL,
    FIGURE_THRU,
    FIGURE_UTILIZATION,
    FIGURE_KOPS,
    FIGURE_ERRORS,
    FIGURE_PASSED,
    FIGURE_TRACES,
    FIGURE_UTIL_PERCENT,
    FIGURE_THRU_PERCENT,
    FIGURE_PASS_POINTS,
    FIGURE_CHECKPOINT,
    FIGURE_MEAN_UTIL,
    FIGURE_UTILIZATION_OVERALL,
    FIGURE_SPEED_OVERALL,
    FIGURE_COUNT
} rubric_figure_t;

/* Adds a line with its figures filled in. False if one of them is NAN or unknown. */
bool rubric_fill_line(text_t *out, const char *line, const double figures[FIGURE_COUNT]);
