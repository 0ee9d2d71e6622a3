#include "harness/evaluate/reference.h"

#include "harness/evaluate/count.h"
#include "memlib_control.h"

/* A course's tight limit is not to fail the reference. Address space may be limited too, though. */
static uint64_t room_enough(const traces_t *traces)
{
    uint64_t peak = 0;
    for (size_t t = 0; t < traces->count; t++)
        peak = max_u64(peak, traces->items[t].peak_payload);
    return min_u64(8 * peak + 128 * MIB, MEMLIB_MAX_LIMIT);
}

bool reference_measure(reference_t *reference, const rubric_t *rubric, const subject_t *like,
                       const load_settings_t *load, const traces_t *traces,
                       const replay_settings_t *settings, progress_t *progress, text_t *error)
{
    *reference = (reference_t){0};
    bool by_cost = rubric->speed == SPEED_COST;
    load_settings_t rules = {
        .course = like->course, .alignment = like->alignment, .compiler = load->compiler};
    replay_settings_t plain = {.jobs = settings->jobs, .check_only = by_cost};
    strings_t name = {(char *[]){rubric->reference}, 1, 1};
    if (!load_subjects(&reference->subjects, &name, &rules, error))
        return FAIL(error, "\n(it is the rubric's reference)");
    subject_t *subject = reference->subjects.items;
    if (reference->subjects.count != 1 || (by_cost && subject_is_foreign(subject)))
        return FAIL(error, "the rubric's reference must be one allocator%s, not \"%s\"",
                    by_cost ? " with source" : "", rubric->reference);
    subject->heap_limit =
        subject->source ? like->heap_limit : max_u64(like->heap_limit, room_enough(traces));
    reference->evaluation = evaluation_new(&reference->subjects, traces);
    if (!load_build(subject, traces, &rules, &plain, error) ||
        !evaluate(&reference->evaluation, &plain, &(observer_t){.progress = progress}, error))
        return false;
    for (const result_t *result = reference->evaluation.results;
         result < reference->evaluation.results + traces->count; result++)
        if (result->status != STATUS_OK)
            return FAIL(error,
                        "there can be no score, since the reference allocator, %s, fails %s: %s",
                        rubric->reference, result->trace->name, result->error.message);
    text_t obstacle = {0};
    if (by_cost &&
        cost_measure(&reference->evaluation, 0, &rules, &plain, progress, &obstacle, error) &&
        obstacle.length > 0)
        text_printf(error,
                    "there can be no score, since the reference allocator, %s, has no cost: %s",
                    rubric->reference, text_string(&obstacle));
    text_free(&obstacle);
    return error->length == 0;
}

void reference_free(reference_t *reference)
{
    evaluation_free(&reference->evaluation);
    subjects_free(&reference->subjects);
}
