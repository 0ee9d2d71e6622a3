#include "harness/evaluate/summary.h"

typedef struct {
    const evaluation_t *evaluation;
    const rubric_t *rubric;
    const result_t *results, *reference; /* by trace */
} sheet_t;

bool score_needs_reference(const rubric_t *rubric)
{
    return rubric->speed != SPEED_KOPS && rubric->speed_points > 0;
}

/* NAN stays NAN, which fmin and fmax would not see to. */
static double climb(ramp_t ramp, double value)
{
    double height = (value - ramp.low) / (ramp.high - ramp.low);
    return height < 0 ? 0 : height > 1 ? 1 : height;
}

static bool counts(const sheet_t *sheet, size_t trace, weight_t measure)
{
    return sheet->results[trace].status == STATUS_OK &&
           evaluation_counts(sheet->evaluation, trace, measure);
}

static double utilization_of(const sheet_t *sheet, size_t trace)
{
    const result_t *result = &sheet->results[trace];
    double least = (double)sheet->rubric->utilization_floor;
    if (isnan(result->utilization))
        return UNMEASURED;
    double payload = fmax((double)result->trace->peak_payload, least),
           heap = fmax(result->heap_size, least);
    if (sheet->rubric->utilization_mean == SPACE_WHOLE_PERCENT)
        return floor(100 * payload / heap) / 100;
    return payload / heap;
}

static double mean_utilization(const sheet_t *sheet)
{
    utilization_mean_t mean = sheet->rubric->utilization_mean;
    double sum = 0, count = 0;
    for (size_t t = 0; t < sheet->evaluation->trace_count; t++) {
        double utilization = utilization_of(sheet, t);
        if (!counts(sheet, t, WEIGHT_UTILIZATION) || isnan(utilization))
            continue;
        sum += mean == SPACE_GEOMETRIC       ? log(utilization)
               : mean == SPACE_WHOLE_PERCENT ? round(100 * utilization)
                                             : utilization;
        count++;
    }
    if (count == 0)
        return UNMEASURED;
    return mean == SPACE_GEOMETRIC       ? exp(sum / count)
           : mean == SPACE_WHOLE_PERCENT ? floor(sum / count) / 100
                                         : sum / count;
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
static double mean_rate(const sheet_t *sheet, const result_t *results,
                        double (*rate_of)(const result_t *))
{
    speed_mean_t mean = sheet->rubric->speed_mean;
    double sum = 0, weights = 0;
    for (size_t t = 0; results && t < sheet->evaluation->trace_count; t++) {
        if (!counts(sheet, t, WEIGHT_THROUGHPUT))
            continue;
        double rate = rate_of(&results[t]);
        double weight = mean == SPEED_TOTAL ? (double)results[t].trace->requests.count : 1;
        sum += mean == SPEED_GEOMETRIC ? log(rate) : weight / rate;
        weights += weight;
    }
    if (weights == 0)
        return UNMEASURED;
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

static double speed_share(const sheet_t *sheet, size_t trace)
{
    double (*rate_of)(const result_t *) =
        sheet->rubric->speed == SPEED_COST ? requests_per_instruction : throughput_of;
    double reference = sheet->reference ? rate_of(&sheet->reference[trace]) : UNMEASURED;
    return climb(sheet->rubric->speed_ramp,
                 speed_from(sheet->rubric, rate_of(&sheet->results[trace]), reference));
}

/* A measure that carries no points need not have been taken. */
static double points(double available, double share)
{
    return available > 0 ? available * share : 0;
}

static void combine_per_trace(const sheet_t *sheet, score_t *score)
{
    const rubric_t *rubric = sheet->rubric;
    const evaluation_t *evaluation = sheet->evaluation;
    double count = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        bool passed = sheet->results[t].status == STATUS_OK;
        if (passed && !counts(sheet, t, WEIGHT_UTILIZATION) && !counts(sheet, t, WEIGHT_THROUGHPUT))
            continue;
        count++;
        if (!passed)
            continue;
        double space = points(rubric->utilization_points,
                              climb(rubric->utilization_ramp, utilization_of(sheet, t)));
        double speed = points(rubric->speed_points, speed_share(sheet, t));
        score->utilization_points += space;
        score->speed_points += speed;
        score->total += rubric->whole_points ? floor(space + speed) : space + speed;
    }
    score->utilization_points /= count;
    score->speed_points /= count;
    score->total /= count;
}

static void combine_geometric(const sheet_t *sheet, score_t *score)
{
    const rubric_t *rubric = sheet->rubric;
    double logs = 0, count = 0, all = rubric->utilization_points + rubric->speed_points;
    for (size_t t = 0; t < sheet->evaluation->trace_count; t++) {
        if (counts(sheet, t, WEIGHT_THROUGHPUT)) {
            logs += log(speed_share(sheet, t));
            count++;
        }
    }
    double space = climb(rubric->utilization_ramp, score->utilization), speed = exp(logs / count);
    score->utilization_points = points(rubric->utilization_points, space);
    score->speed_points = points(rubric->speed_points, speed);
    score->total =
        all * pow(space, rubric->utilization_points / all) * pow(speed, rubric->speed_points / all);
}

static void combine_sum(const sheet_t *sheet, score_t *score)
{
    const rubric_t *rubric = sheet->rubric;
    score->utilization_points =
        points(rubric->utilization_points, climb(rubric->utilization_ramp, score->utilization));
    score->speed_points = points(rubric->speed_points, climb(rubric->speed_ramp, score->speed));
    score->total = score->utilization_points + score->speed_points;
}

static void scale(score_t *score, double factor)
{
    double *parts[] = {&score->utilization_points, &score->speed_points, &score->total};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        *parts[i] = factor > 0 ? factor * *parts[i] : 0;
    score->credit = factor;
}

/* Whether every trace that counts for a measure with points has failed. */
static bool has_nothing_to_score(const sheet_t *sheet)
{
    bool space = sheet->rubric->utilization_points <= 0, speed = sheet->rubric->speed_points <= 0;
    for (size_t t = 0; t < sheet->evaluation->trace_count; t++) {
        space = space || counts(sheet, t, WEIGHT_UTILIZATION);
        speed = speed || counts(sheet, t, WEIGHT_THROUGHPUT);
    }
    return !space || !speed;
}

void score_apply(evaluation_t *evaluation, size_t subject, const rubric_t *rubric,
                 const result_t *reference)
{
    sheet_t sheet = {evaluation, rubric, evaluation_result(evaluation, subject, 0), reference};
    summary_t *summary = &evaluation->summaries[subject];
    score_t *score = &summary->score;
    *score = (score_t){.rubric = rubric,
                       .credit = 1,
                       .utilization = mean_utilization(&sheet),
                       .ops_per_sec = mean_rate(&sheet, sheet.results, throughput_of),
                       .reference_ops_per_sec = mean_rate(&sheet, reference, throughput_of),
                       .cost_per_op = UNMEASURED,
                       .reference_cost_per_op = UNMEASURED};
    score->speed = speed_from(rubric, score->ops_per_sec, score->reference_ops_per_sec);
    if (rubric->speed == SPEED_COST) {
        double rate = mean_rate(&sheet, sheet.results, requests_per_instruction);
        score->cost_per_op = rate > 0 ? 1 / rate : UNMEASURED;
        score->reference_cost_per_op = 1 / mean_rate(&sheet, reference, requests_per_instruction);
        score->speed = speed_from(rubric, rate, 1 / score->reference_cost_per_op);
    }
    if (summary->valid) {
        summary->utilization = score->utilization;
        summary->ops_per_sec = score->ops_per_sec;
    }
    if (rubric->combine == COMBINE_NONE) {
        score->utilization_points = score->speed_points = score->total = UNMEASURED;
        return;
    }

    (rubric->combine == COMBINE_PER_TRACE   ? combine_per_trace
     : rubric->combine == COMBINE_GEOMETRIC ? combine_geometric
                                            : combine_sum)(&sheet, score);
    if ((!summary->valid && rubric->failure == FAILURE_ZERO_ALL) || has_nothing_to_score(&sheet) ||
        score->utilization < rubric->min_utilization)
        scale(score, 0);
    else if (rubric->combine != COMBINE_PER_TRACE)
        scale(score, (double)summary->passed / (double)evaluation->trace_count);
    if (rubric->whole_points && rubric->combine != COMBINE_PER_TRACE)
        score->total = floor(score->total);
}
