/* Summarizes timings, and says how sure the ratio of two allocators' times is.
 * A ratio's uncertainty is Yuen's: trimmed means, whose variance comes from the winsorized rounds.
 * The traces' shares are combined as Welch and Satterthwaite combine two samples. */
#include "harness/evaluate/statistics.h"

#include <stdlib.h>
#include <string.h>

/* Rounds can agree more closely than two runs would, so no less than this is claimed. */
#define LEAST_UNCERTAINTY 0.01

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double quantile(const double *sorted, size_t count, double fraction)
{
    ASSERT(count > 0 && sorted[0] <= sorted[count - 1]);
    double rank = fraction * (double)(count - 1);
    size_t below = (size_t)rank, above = min_u64(below + 1, count - 1);
    return sorted[below] + (rank - (double)below) * (sorted[above] - sorted[below]);
}

double statistics_median(double *samples, size_t count, double *spread)
{
    qsort(samples, count, sizeof *samples, compare_doubles);
    double median = quantile(samples, count, 0.5);
    double range = quantile(samples, count, 0.75) - quantile(samples, count, 0.25);
    *spread = count > 1 ? range / 2 / median : UNMEASURED;
    return median;
}

double statistics_round(double *samples, size_t count)
{
    qsort(samples, count, sizeof *samples, compare_doubles);
    return quantile(samples, count, 0.25);
}

static void sort_rounds(const result_t *result, double *sorted)
{
    memcpy(sorted, result->rounds, result->round_count * sizeof *sorted);
    qsort(sorted, result->round_count, sizeof *sorted, compare_doubles);
}

double statistics_seconds(const result_t *result)
{
    double sorted[RESULT_MAX_ROUNDS], sum = 0;
    size_t count = result->round_count, cut = count < 3 ? 0 : max_u64(count / 5, 1);
    sort_rounds(result, sorted);
    for (size_t i = cut; i < count - cut; i++)
        sum += sorted[i];
    return sum / (double)(count - 2 * cut);
}

/* Adds the logarithms of the rounds to `sums`, with the outer fifths pulled in, times `share`. */
static void add_winsorized(double *sums, const result_t *result, double share)
{
    double sorted[RESULT_MAX_ROUNDS];
    size_t count = result->round_count, cut = count / 5;
    sort_rounds(result, sorted);
    for (size_t i = 0; i < count; i++)
        sums[i] += share * log(fmin(fmax(result->rounds[i], sorted[cut]), sorted[count - 1 - cut]));
}

typedef struct {
    double variance;
    double squares; /* of the shares, each over its degrees of freedom */
} noise_t;

/* Takes the values, and leaves zeros. */
static void add_noise(noise_t *noise, double *values, size_t count)
{
    size_t cut = count / 5;
    double mean = 0, deviations = 0, kept = (double)(count - 2 * cut);
    for (size_t i = 0; i < count; i++)
        mean += values[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        deviations += (values[i] - mean) * (values[i] - mean);
    memset(values, 0, count * sizeof *values);
    double variance = count > 1 ? deviations / (kept * (kept - 1)) : UNMEASURED;
    noise->variance += variance;
    noise->squares += count > 1 ? variance * variance / (kept - 1) : 0;
}

double statistics_critical_value(double degrees_of_freedom)
{
    static const double few[] = {63.657, 9.925, 5.841, 4.604, 4.032, 3.707, 3.499, 3.355, 3.250};
    double whole = fmax(floor(degrees_of_freedom + 1e-9), 1);
    if ((size_t)whole <= COUNT_OF(few))
        return few[(size_t)whole - 1];
    return 2.576 + (4.917 + (8.835 + 12.144 / whole) / whole) / whole; /* Cornish and Fisher */
}

/* A result's part in a mean of times, before the parts are scaled to a sum of 1. */
static double part_of(const result_t *result, speed_mean_t mean)
{
    if (mean == SPEED_GEOMETRIC)
        return 1;
    if (mean == SPEED_ARITHMETIC)
        return result->ops_per_sec;
    return result->seconds / (mean == SPEED_TOTAL ? 1 : (double)result->trace->requests.count);
}

double statistics_doubt(const result_t *result, const result_t *const *all, size_t count,
                        speed_mean_t mean)
{
    ASSERT(result->round_count >= 2);
    double sorted[RESULT_MAX_ROUNDS], whole = 0, part = 0;
    sort_rounds(result, sorted);
    for (size_t i = 0; i < count; i++) {
        whole += part_of(all[i], mean);
        part += all[i] == result ? part_of(result, mean) : 0;
    }
    return part > 0 ? part / whole * (fmax(result->seconds, sorted[1]) / sorted[0] - 1) : 0;
}

ratio_t statistics_ratio(double value, const result_t *const *ours, const result_t *const *theirs,
                         size_t count, speed_mean_t mean)
{
    double our_whole = 0, their_whole = 0, values[RESULT_MAX_ROUNDS] = {0};
    for (size_t i = 0; i < count; i++) {
        our_whole += part_of(ours[i], mean);
        their_whole += part_of(theirs[i], mean);
    }
    noise_t noise = {0};
    for (size_t i = 0; i < count; i++) {
        /* Whatever slowed both in a round cancels, if they have the same rounds. */
        add_winsorized(values, ours[i], part_of(ours[i], mean) / our_whole);
        if (ours[i]->round_count != theirs[i]->round_count)
            add_noise(&noise, values, ours[i]->round_count);
        add_winsorized(values, theirs[i], -part_of(theirs[i], mean) / their_whole);
        add_noise(&noise, values, theirs[i]->round_count);
    }
    ratio_t ratio = {value, UNMEASURED, false};
    if (!isnan(noise.variance)) {
        double freedom = noise.squares > 0 ? noise.variance * noise.variance / noise.squares : 1;
        double margin =
            statistics_critical_value(freedom) * sqrt(noise.variance); /* of its logarithm */
        ratio.uncertainty = ratio.value * fmax(1 - exp(-margin), LEAST_UNCERTAINTY);
    }
    return ratio;
}
