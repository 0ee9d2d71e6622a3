/* Applies a rubric. docs/grading.md gives the formulas. */
#include "harness/evaluate/score.h"

#include "harness/evaluate/summary.h"

/* One subject's results on a group of traces. */
typedef struct {
    const evaluation_t *evaluation;
    const rubric_t *rubric;
    means_t means;
    const result_t *results, *reference; /* by trace */
    size_t first, end;
} group_t;

/* NAN stays NAN, which fmin and fmax would not see to. */
static double climb(ramp_t ramp, double value)
{
    double height = (value - ramp.low) / (ramp.high - ramp.low);
    if (height < 0)
        return 0;
    return height > 1 ? 1 : height;
}

static bool counts(const group_t *group, size_t trace, weight_t measure)
{
    return group->results[trace].status == STATUS_OK &&
           evaluation_counts(group->evaluation, trace, measure);
}

static double utilization_of(const group_t *group, size_t trace)
{
    const result_t *result = &group->results[trace];
    double least = (double)group->means.utilization_floor;
    if (isnan(result->utilization))
        return UNMEASURED;
    bool since_growth = group->means.utilization_since_growth;
    double payload =
        fmax(since_growth ? result->late_payload : (double)result->trace->peak_payload, least);
    double heap = fmax(result->heap_size, least);
    if (group->means.utilization == SPACE_WHOLE_PERCENT)
        return floor(100 * payload / heap) / 100;
    return payload / heap;
}

static double peak_utilization(const group_t *group)
{
    double sum = 0, logs = 0, count = 0;
    for (size_t t = group->first; t < group->end; t++) {
        double utilization = utilization_of(group, t);
        if (counts(group, t, WEIGHT_UTILIZATION) && !isnan(utilization)) {
            sum += utilization;
            logs += log(utilization);
            count++;
        }
    }
    if (count == 0)
        return UNMEASURED;
    if (group->means.utilization == SPACE_GEOMETRIC)
        return exp(logs / count);
    if (group->means.utilization == SPACE_WHOLE_PERCENT)
        return floor(round(100 * sum) / count) / 100;
    return sum / count;
}

static double mean_utilization(const group_t *group)
{
    double sum = 0, count = 0;
    for (size_t t = group->first; t < group->end; t++) {
        if (counts(group, t, WEIGHT_UTILIZATION) && !isnan(group->results[t].mean_utilization)) {
            sum += group->results[t].mean_utilization;
            count++;
        }
    }
    return count > 0 ? sum / count : UNMEASURED;
}

static double throughput_of(const result_t *result)
{
    return result->ops_per_sec;
}

/* A cost that could not be counted earns nothing, however that came about. */
static double requests_per_instruction(const result_t *result)
{
    return isnan(result->cost_per_op) ? 0 : 1 / result->cost_per_op;
}

/* The mean rate of `results`, on the traces that count for the allocator being scored. */
static double mean_rate(const group_t *group, const result_t *results, speed_mean_t mean,
                        double (*rate_of)(const result_t *))
{
    double sum = 0, weights = 0;
    for (size_t t = group->first; results && t < group->end; t++) {
        if (!counts(group, t, WEIGHT_THROUGHPUT))
            continue;
        double rate = rate_of(&results[t]);
        double weight = mean == SPEED_TOTAL ? (double)results[t].trace->requests.count : 1;
        if (mean == SPEED_ARITHMETIC)
            sum += rate;
        else
            sum += mean == SPEED_GEOMETRIC ? log(rate) : weight / rate;
        weights += weight;
    }
    if (weights == 0)
        return UNMEASURED;
    if (mean == SPEED_ARITHMETIC)
        return sum / weights;
    return mean == SPEED_GEOMETRIC ? exp(sum / weights) : weights / sum;
}

/* The speed in the terms of the rubric's ramp. */
static double speed_from(const rubric_t *rubric, double rate, double reference_rate)
{
    if (rubric->speed == SPEED_KOPS)
        return rate / 1e3;
    double goal = rubric->reference_scale * reference_rate;
    if (rubric->speed == SPEED_COST)
        return rate / goal;
    return rate / (goal > 1e3 * rubric->reference_cap ? 1e3 * rubric->reference_cap : goal);
}

static double speed_share(const group_t *group, size_t trace)
{
    double (*rate_of)(const result_t *) =
        group->rubric->speed == SPEED_COST ? requests_per_instruction : throughput_of;
    double reference = group->reference ? rate_of(&group->reference[trace]) : UNMEASURED;
    return climb(group->rubric->speed_ramp,
                 speed_from(group->rubric, rate_of(&group->results[trace]), reference));
}

/* A measure that carries no points need not have been taken. */
static double points(double available, double share)
{
    return available > 0 ? available * share : 0;
}

/* Each measure's points are averaged over the traces that carry weight for it. A trace that failed
 * is a 0 in both, whatever its weight. */
static void combine_per_trace(const group_t *group, score_t *score)
{
    const rubric_t *rubric = group->rubric;
    double failed = (double)(score->traces - score->passed);
    double spaced = failed, timed = failed, either = failed;
    for (size_t t = group->first; t < group->end; t++) {
        spaced += counts(group, t, WEIGHT_UTILIZATION);
        timed += counts(group, t, WEIGHT_THROUGHPUT);
        either += counts(group, t, WEIGHT_UTILIZATION) || counts(group, t, WEIGHT_THROUGHPUT);
    }
    for (size_t t = group->first; t < group->end; t++) {
        double space = 0, speed = 0;
        if (counts(group, t, WEIGHT_UTILIZATION))
            space = points(rubric->utilization_points * (either / spaced),
                           climb(rubric->utilization_ramp, utilization_of(group, t)));
        if (counts(group, t, WEIGHT_THROUGHPUT))
            speed = points(rubric->speed_points * (either / timed), speed_share(group, t));
        score->utilization_points += space;
        score->speed_points += speed;
        score->total += rubric->whole_points ? floor(space + speed) : space + speed;
    }
    score->utilization_points /= either;
    score->speed_points /= either;
    score->total /= either;
}

static void combine_geometric(const group_t *group, score_t *score)
{
    const rubric_t *rubric = group->rubric;
    double logs = 0, count = 0, all = rubric->utilization_points + rubric->speed_points;
    for (size_t t = group->first; t < group->end; t++) {
        if (counts(group, t, WEIGHT_THROUGHPUT)) {
            logs += log(speed_share(group, t));
            count++;
        }
    }
    double space = climb(rubric->utilization_ramp, score->utilization), speed = exp(logs / count);
    score->utilization_points = points(rubric->utilization_points, space);
    score->speed_points = points(rubric->speed_points, speed);
    score->total =
        all * pow(space, rubric->utilization_points / all) * pow(speed, rubric->speed_points / all);
}

static void combine_sum(const group_t *group, score_t *score)
{
    const rubric_t *rubric = group->rubric;
    score->utilization_points =
        points(rubric->utilization_points, climb(rubric->utilization_ramp, score->utilization));
    if (score->utilization < rubric->utilization_threshold)
        score->utilization_points = 0;
    score->mean_utilization_points =
        points(rubric->mean_utilization_points, score->mean_utilization);
    score->speed_points = points(rubric->speed_points, climb(rubric->speed_ramp, score->speed));
    score->total = score->utilization_points + score->mean_utilization_points + score->speed_points;
}

static void scale(score_t *score, double factor)
{
    double *parts[] = {&score->utilization_points, &score->mean_utilization_points,
                       &score->speed_points, &score->total};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        *parts[i] = factor > 0 ? factor * *parts[i] : 0;
    score->credit = factor;
}

/* Whether every trace that counts for a measure with points has failed. */
static bool has_nothing_to_score(const group_t *group)
{
    const rubric_t *rubric = group->rubric;
    bool space = rubric->utilization_points + rubric->mean_utilization_points <= 0;
    bool speed = rubric->speed_points <= 0;
    for (size_t t = group->first; t < group->end; t++) {
        space = space || counts(group, t, WEIGHT_UTILIZATION);
        speed = speed || counts(group, t, WEIGHT_THROUGHPUT);
    }
    return !space || !speed;
}

static void give_points(const group_t *group, score_t *score)
{
    const rubric_t *rubric = group->rubric;
    score->utilization_points = score->mean_utilization_points = 0;
    score->speed_points = score->total = 0;
    if (rubric->combine == COMBINE_PER_TRACE)
        combine_per_trace(group, score);
    else if (rubric->combine == COMBINE_GEOMETRIC)
        combine_geometric(group, score);
    else
        combine_sum(group, score);
    if ((score->passed < score->traces && rubric->failure == FAILURE_ZERO_ALL) ||
        (rubric->combine == COMBINE_PER_TRACE ? score->passed == 0 : has_nothing_to_score(group)) ||
        score->utilization < rubric->min_utilization || score->speed < rubric->min_speed)
        scale(score, 0);
    else if (rubric->combine != COMBINE_PER_TRACE)
        scale(score, (double)score->passed / (double)score->traces);
    score->correctness_points =
        rubric->correctness_points * (double)score->passed / (double)score->traces;
    score->total += score->correctness_points;
    if (rubric->round_up)
        score->total = ceil(score->total - 1e-9) + 0.0;
    else if (rubric->whole_points && rubric->combine != COMBINE_PER_TRACE)
        score->total = floor(score->total);
}

static double cost_from(double requests_an_instruction)
{
    return requests_an_instruction > 0 ? 1 / requests_an_instruction : UNMEASURED;
}

score_t score_of(const evaluation_t *evaluation, size_t row, const rubric_t *rubric, size_t first,
                 size_t end)
{
    const summary_t *summary = &evaluation->summaries[row];
    const result_t *results = evaluation_result(evaluation, row, 0),
                   *reference = summary->reference;
    means_t means = summary_means(summary->subject);
    group_t group = {evaluation, rubric, means, results, reference, first, end};
    double rate = mean_rate(&group, results, means.cost, requests_per_instruction),
           reference_rate = mean_rate(&group, reference, means.cost, requests_per_instruction);
    score_t score = {
        .traces = end - first,
        .utilization = peak_utilization(&group),
        .mean_utilization = mean_utilization(&group),
        .ops_per_sec = mean_rate(&group, results, means.speed, throughput_of),
        .reference_ops_per_sec = mean_rate(&group, reference, means.speed, throughput_of),
        .cost_per_op = cost_from(rate),
        .reference_cost_per_op = cost_from(reference_rate),
        .speed = UNMEASURED,
        .credit = 1,
        .utilization_points = UNMEASURED,
        .mean_utilization_points = UNMEASURED,
        .correctness_points = UNMEASURED,
        .speed_points = UNMEASURED,
        .total = UNMEASURED,
    };
    for (size_t t = first; t < end; t++)
        score.passed += results[t].status == STATUS_OK;
    if (!rubric || !(summary->stages & STAGE_SCORE) || subject_is_foreign(summary->subject) ||
        first == end)
        return score;

    score.rubric = rubric;
    if (rubric->speed == SPEED_COST)
        score.speed = speed_from(rubric, rate, reference_rate);
    else
        score.speed = speed_from(rubric, score.ops_per_sec, score.reference_ops_per_sec);
    if (rubric->combine != COMBINE_NONE)
        give_points(&group, &score);
    return score;
}
