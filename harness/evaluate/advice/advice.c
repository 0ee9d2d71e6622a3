/* Puts the parts of the advice together. A gain is the difference between two runs of the model,
 * one with the design as it was observed and one with a single policy changed. */
#include "harness/evaluate/advice/advice.h"

#include "harness/evaluate/advice/model.h"
#include "harness/evaluate/score.h"

#include <stdlib.h>

#define LEAST_GAIN 0.003
#define LEAST_EVIDENCE 0.05 /* of a heap, for a suggestion that has no figure */
#define MOST_DOUBT 0.015    /* of the mean utilization */
#define SMALL_GROWTH 256

/* Changes the design, or is false if it has that already, or is not known to lack it. */
static bool apply(remedy_t remedy, design_t *design)
{
    design_t before = *design;
    switch (remedy) {
    case REMEDY_REUSE: /* which has no model */
        return before.reuses == SEEN_NO;
    case REMEDY_COALESCE:
        design->merge = MERGE_BOTH;
        return before.merge == MERGE_NONE || before.merge == MERGE_LEFT ||
               before.merge == MERGE_RIGHT;
    case REMEDY_SPLIT:
        design->splits = SEEN_YES;
        design->least_rest = 0;
        return before.splits == SEEN_NO;
    case REMEDY_BEST_FIT:
        design->fit = FIT_BEST;
        design->order = before.order == ORDER_NEWEST ? ORDER_NEWEST : ORDER_ADDRESS;
        return before.fit != FIT_BEST && before.fit != FIT_UNKNOWN;
    case REMEDY_REALLOC_IN_PLACE:
        design->realloc_absorbs = SEEN_YES;
        return design_realloc_in_place(&before) == SEEN_NO;
    case REMEDY_NO_FOOTER:
        design->rule.overhead -= before.rule.footer;
        design->rule.footer = 0;
        return before.rule.footer > 0;
    default:
        design->growth = design->start = 0;
        design->asks_missing = SEEN_YES;
        return before.growth > SMALL_GROWTH;
    }
}

/* The share of a heap that a remedy would go at. */
static double evidence_in(const waste_t *waste, remedy_t remedy)
{
    const breakdown_t *parts = &waste->breakdown;
    const double bytes[REMEDIES] = {

        [REMEDY_REALLOC_IN_PLACE] = waste->grown[CAUSE_MOVED],
        [REMEDY_NO_FOOTER] = parts->tags / 2,
        [REMEDY_GROW_LESS] = waste->grown[CAUSE_EXCESS],
    };
    return bytes[remedy] / waste->result->heap_size;
}

static bool has_evidence(const advice_t *advice, remedy_t remedy)
{
    for (size_t i = 0; i < advice->worst_count; i++)
        if (evidence_in(&advice->worst[i], remedy) >= LEAST_EVIDENCE)
            return true;
    return remedy <= REMEDY_SPLIT; /* which no allocator does without */
}

static bool is_scored(const evaluation_t *evaluation, size_t trace)
{
    return evaluation_counts(evaluation, trace, WEIGHT_UTILIZATION) &&
           !evaluation->traces[trace].giant && evaluation->traces[trace].peak_payload > 0;
}

bool advice_applies(const evaluation_t *evaluation, size_t row)
{
    const summary_t *summary = &evaluation->summaries[row];
    return summary->valid && summary->stages & STAGE_KEEP && !subject_is_foreign(summary->subject);
}

static void find_worst(advice_t *advice, const bool *secret)
{
    const evaluation_t *evaluation = advice->evaluation;
    const result_t *results = evaluation_result(evaluation, advice->row, 0);
    bool *taken = memory_new(evaluation->trace_count, sizeof *taken);
    for (size_t i = 0; i < ADVICE_WORST; i++) {
        size_t worst = SIZE_MAX;
        for (size_t t = 0; t < evaluation->trace_count; t++)
            if (!taken[t] && is_scored(evaluation, t) && !(secret && secret[t]) &&
                (worst == SIZE_MAX || results[t].utilization < results[worst].utilization))
                worst = t;
        if (worst == SIZE_MAX)
            break;
        taken[worst] = true;
        waste_t *waste = &advice->worst[advice->worst_count];
        advice->worst_count += waste_find(waste, &results[worst], &advice->design);
    }
    free(taken);
}

void advice_observe(advice_t *advice, const evaluation_t *evaluation, size_t row,
                    const bool *secret)
{
    *advice = (advice_t){evaluation, row, .design = design_observe(&evaluation->subjects[row])};
    if (advice->design.rule.known)
        find_worst(advice, secret);
    for (remedy_t remedy = 0; remedy < REMEDIES; remedy++) {
        design_t changed = advice->design;
        if (apply(remedy, &changed) && has_evidence(advice, remedy))
            advice->suggestions[advice->suggestion_count++] =
                (suggestion_t){remedy, UNMEASURED, UNMEASURED};
    }
}

/* The subject's means and points if its heaps were these, where the model is close. Speed is taken
 * as perfect, and no point is rounded, so that a difference between two of these is down to the
 * heaps alone. */
static score_t score_with(const advice_t *advice, const double *heaps, const bool *close)
{
    evaluation_t other = *advice->evaluation;
    summary_t summary = other.summaries[advice->row];
    const rubric_t *own = summary.subject->rules.rubric;
    rubric_t rubric = own ? *own : (rubric_t){.combine = COMBINE_NONE};
    rubric.speed = SPEED_KOPS;
    rubric.speed_ramp = (ramp_t){0, 1};
    rubric.min_speed = 0;
    rubric.whole_points = rubric.round_up = false;
    summary.stages |= STAGE_SCORE;
    other.summaries = &summary;
    other.results = memory_new(other.trace_count, sizeof *other.results);
    for (size_t t = 0; t < other.trace_count; t++) {
        result_t *result = &other.results[t];
        *result = *evaluation_result(advice->evaluation, advice->row, t);
        result->heap_size = close[t] ? heaps[t] : result->heap_size;
        result->ops_per_sec = 1e9;
    }
    score_t score = score_of(&other, 0, &rubric, 0, other.trace_count);
    free(other.results);
    return score;
}

/* The model's heaps by trace, and where it is close to the subject. */
typedef struct {
    double *heaps;
    bool *close;
} baseline_t;

static bool fit_model(advice_t *advice, const design_t *design, baseline_t *best, text_t *error)
{
    const evaluation_t *evaluation = advice->evaluation;
    size_t count = evaluation->trace_count, close = 0, modelled = 0;
    baseline_t tried = {memory_new(count, sizeof(double)), memory_new(count, sizeof(bool))};
    for (size_t t = 0; t < count; t++)
        modelled += tried.close[t] = is_scored(evaluation, t);
    bool ran = model_heaps(design, evaluation, tried.close, tried.heaps, error);
    double errors = 0;
    for (size_t t = 0; t < count; t++) {
        double apart = fabs((double)evaluation->traces[t].peak_payload / tried.heaps[t] -
                            evaluation_result(evaluation, advice->row, t)->utilization);
        close += tried.close[t] = tried.close[t] && apart <= ADVICE_CLOSE;
        errors += tried.close[t] ? apart : 0;
    }
    if (!advice->model || close > advice->close ||
        (close == advice->close && errors < advice->model_error * (double)close)) {
        baseline_t worse = *best;
        *best = tried;
        tried = worse;
        free(advice->model);
        advice->model = model_name(design);
        advice->modelled = modelled;
        advice->close = close;
        advice->model_error = errors / (double)close;
    }
    free(tried.heaps);
    free(tried.close);
    return ran;
}

static bool has_realloc(const trace_t *trace)
{
    for (size_t i = 0; i < trace->requests.count; i++)
        if (trace->requests.items[i].kind == REQUEST_REALLOC)
            return true;
    return false;
}

/* The traces that the model misses are left out. So there is no figure if the change is about
 * those, or if it moves them much. */
static bool measure(const advice_t *advice, const design_t *changed, const baseline_t *baseline,
                    suggestion_t *suggestion, text_t *error)
{
    const evaluation_t *evaluation = advice->evaluation;
    size_t count = evaluation->trace_count;
    bool *wanted = memory_new(count, sizeof *wanted), measurable = true;
    double *heaps =
        memcpy(memory_new(count, sizeof *heaps), baseline->heaps, count * sizeof *heaps);
    bool of_realloc = suggestion->remedy == REMEDY_REALLOC_IN_PLACE;
    for (size_t t = 0; t < count; t++) {
        wanted[t] =
            is_scored(evaluation, t) && (!of_realloc || has_realloc(&evaluation->traces[t]));
        measurable = measurable && !(of_realloc && wanted[t] && !baseline->close[t]);
    }
    measurable = measurable && model_heaps(changed, evaluation, wanted, heaps, error);
    double doubt = 0;
    for (size_t t = 0; measurable && t < count; t++)
        if (wanted[t] && !baseline->close[t])
            doubt += (double)evaluation->traces[t].peak_payload *
                     fabs(1 / heaps[t] - 1 / baseline->heaps[t]);
    if (measurable && doubt <= MOST_DOUBT * (double)advice->modelled) {
        score_t before = score_with(advice, baseline->heaps, baseline->close),
                after = score_with(advice, heaps, baseline->close);
        suggestion->utilization_gain = after.utilization - before.utilization;
        suggestion->points = after.total - before.total;
    }
    free(wanted);
    free(heaps);
    return error->length == 0;
}

static int most_valuable_first(const void *a, const void *b)
{
    const suggestion_t *x = a, *y = b;
    double p = fmax(x->utilization_gain, 0), q = fmax(y->utilization_gain, 0); /* NAN gives 0 */
    return p != q ? (p < q) - (p > q) : (int)x->remedy - (int)y->remedy;
}

/* Some things show only over a whole trace, so both forms are tried: whether a rover follows a
 * growth of the heap, and whether lists by size class come closer to a best fit or to one list. */
static bool choose_model(advice_t *advice, design_t *design, baseline_t *baseline, text_t *error)
{
    design_t other = *design;
    if (!fit_model(advice, design, baseline, error))
        return false;
    if (design->fit == FIT_NEXT && design->order == ORDER_ADDRESS && design->rover == ROVER_AT_FIT)
        other.rover = ROVER_AT_GROWTH;
    else if (design->fit == FIT_OTHER || design->fit == FIT_UNKNOWN)
        other.fit = FIT_BEST;
    else
        return true;
    const double *first = baseline->heaps;
    bool fitted = fit_model(advice, &other, baseline, error);
    if (baseline->heaps != first)
        *design = other;
    return fitted;
}

static bool measure_suggestions(advice_t *advice, text_t *error)
{
    baseline_t baseline = {0};
    design_t design = advice->design;
    bool going = choose_model(advice, &design, &baseline, error);
    if (going && baseline.heaps && advice_trusts_model(advice) && advice->close > 0) {
        advice->suggestion_count = 0;
        for (remedy_t remedy = 0; going && remedy < REMEDIES; remedy++) {
            design_t changed = design;
            suggestion_t suggestion = {remedy, UNMEASURED, UNMEASURED};
            if (!apply(remedy, &changed))
                continue;
            going = measure(advice, &changed, &baseline, &suggestion, error);
            if (isnan(suggestion.utilization_gain) ? has_evidence(advice, remedy)
                                                   : suggestion.utilization_gain >= LEAST_GAIN)
                advice->suggestions[advice->suggestion_count++] = suggestion;
        }
        qsort(advice->suggestions, advice->suggestion_count, sizeof(suggestion_t),
              most_valuable_first);
    }
    free(baseline.heaps);
    free(baseline.close);
    return going;
}

bool advice_give(advice_t *advice, const evaluation_t *evaluation, size_t row, text_t *error)
{
    advice_observe(advice, evaluation, row, NULL);
    const design_t *design = &advice->design;
    if (design->rule.known && design->reuses == SEEN_YES && !measure_suggestions(advice, error))
        return false;
    return !evaluation->subjects[row].source ||
           profile_take(&advice->profile, evaluation, row, error);
}

void advice_free(advice_t *advice)
{
    design_free(&advice->design);
    profile_free(&advice->profile);
    free(advice->model);
}
