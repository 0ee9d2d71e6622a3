/* The last stage. Every mean, ratio and score that mdriver gives comes from here. */
#pragma once

#include "harness/evaluate/result.h"

/* Brings the subjects' summaries, and the results' ratios, up to date with the results. */
void summarize(evaluation_t *evaluation);

/* Whether, with its failures so far, the subject of this row can score more than 0. */
bool summary_can_earn(const evaluation_t *evaluation, size_t row);

/* Which means a subject's summary has. They are its rubric's. Where that does not go by cost, the
 * mean of costs is that of `mdriver grade`, so that a file has one such figure. */
typedef struct {
    utilization_mean_t utilization;
    uint64_t utilization_floor;
    bool utilization_since_growth;
    speed_mean_t speed, cost; /* each a mean of rates, so that SPEED_HARMONIC adds costs up */
} means_t;
means_t summary_means(const subject_t *subject);

/* Their names, such as "geometric". */
const char *summary_utilization_mean_name(const means_t *means);
const char *summary_speed_mean_name(const means_t *means);
const char *summary_cost_mean_name(const means_t *means);
