/* Turns noisy timings into figures with an uncertainty. docs/measuring.md gives the method. */
#pragma once

#include "harness/evaluate/result.h"

/* The median of samples, which get sorted, and their spread as result_t defines it. */
double statistics_median(double *samples, size_t count, double *spread);

/* A round's figure, from samples that get sorted: their lower quartile, since a disturbance can
 * only add time. */
double statistics_round(double *samples, size_t count);

/* The mean of a result's rounds, without the fastest and the slowest fifth. */
double statistics_seconds(const result_t *result);

/* The fraction by which the mean speed of `all` may be wrong through this result, which has had two
 * rounds or more. A disturbance can only add time, so that is how far its figure, or else its
 * second round, lies above its fastest. It is 0 if the result is not among them. */
double statistics_doubt(const result_t *result, const result_t *const *all, size_t count,
                        speed_mean_t mean);

/* Gives an uncertainty to the ratio of two allocators' mean times on the same traces. Round r of
 * `ours[i]` was made beside round r of `theirs[i]`. */
ratio_t statistics_ratio(double value, const result_t *const *ours, const result_t *const *theirs,
                         size_t count, speed_mean_t mean);

/* How many standard errors a 99% interval reaches to either side, by Student's t. */
double statistics_critical_value(double degrees_of_freedom);
