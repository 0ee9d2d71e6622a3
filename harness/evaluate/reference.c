/* Loads references, and matches them with the subjects that are scored against them. */
#include "harness/evaluate/reference.h"

#include "harness/subject/load.h"
#include "memlib_control.h"

#include <stdlib.h>

/* A course's tight limit is not to fail the reference. Address space may be limited too, though. */
static uint64_t room_enough(const traces_t *traces)
{
    uint64_t peak = 0;
    for (size_t t = 0; t < traces->count; t++)
        if (!traces->items[t].giant)
            peak = max_u64(peak, traces->items[t].peak_payload);
    return min_u64(8 * peak + 128 * MIB, MEMLIB_MAX_LIMIT);
}

bool reference_load(subjects_t *subjects, const rules_t *rules, const traces_t *traces,
                    text_t *error)
{
    const rubric_t *rubric = rules->rubric;
    overrides_t overrides = {.course = rules->course,
                             .alignment = rules->alignment,
                             .heap_limit = rules_largest_heap(rules),
                             .compiler = rules->overrides.compiler};
    size_t first = subjects->count;
    if (!load_subjects(subjects, &(strings_t){(char *[]){rubric->reference}, 1, 1}, &overrides,
                       error))
        return FAIL(error, "\n(it is the rubric's reference)");
    subject_t *subject = &subjects->items[first];
    bool by_cost = rubric_needs_cost(rubric);
    if (subjects->count != first + 1 || (by_cost && subject_is_foreign(subject)))
        return FAIL(error, "the rubric's reference must be one allocator%s, not \"%s\"",
                    by_cost ? " with source" : "", rubric->reference);
    if (!subject->source)
        subject->rules.heap_limit =
            max_u64(overrides.heap_limit, rules_fit_heap(room_enough(traces)));
    return true;
}

unsigned reference_stages(const rubric_t *rubric)
{
    return STAGES_VERDICT | STAGE_REFERENCE |
           (rubric_needs_cost(rubric) ? STAGE_COUNT : STAGE_TIME);
}

static bool needs_reference(const summary_t *summary)
{
    const rubric_t *rubric = summary->subject->rules.rubric;
    return summary->stages & STAGE_SCORE && rubric && rubric_needs_reference(rubric) &&
           !subject_is_foreign(summary->subject) &&
           (rubric_needs_cost(rubric) || summary->stages & STAGE_TIME);
}

static bool share_a_reference(const rules_t *a, const rules_t *b)
{
    return a->rubric == b->rubric && a->course == b->course;
}

bool reference_add_rows(evaluation_t *evaluation, text_t *error)
{
    const plan_t *plan = &evaluation->plan;
    LIST_OF(const rules_t *) wanted = {0};
    size_t *rows = memory_new(evaluation->subject_count, sizeof *rows);
    for (size_t s = 0; s < evaluation->subject_count && !plan->reference_results; s++) {
        const rules_t *rules = &evaluation->subjects[s].rules;
        if (!needs_reference(&evaluation->summaries[s]))
            continue;
        size_t found = 0;
        while (found < wanted.count && !share_a_reference(wanted.items[found], rules))
            found++;
        if (found == wanted.count)
            LIST_PUSH(wanted, rules);
        rows[s] = evaluation->subject_count + found;
    }
    ASSERT(!plan->reference || wanted.count <= 1);

    bool loaded = true;
    for (size_t i = 0; loaded && !plan->reference && i < wanted.count; i++)
        loaded = reference_load(&evaluation->references, wanted.items[i], &plan->traces, error);
    for (size_t i = 0; loaded && i < wanted.count; i++)
        evaluation_add_row(evaluation,
                           plan->reference ? plan->reference : &evaluation->references.items[i],
                           reference_stages(wanted.items[i]->rubric));
    for (size_t s = 0; loaded && s < evaluation->subject_count; s++)
        evaluation->summaries[s].reference =
            rows[s] ? evaluation_result(evaluation, rows[s], 0) : plan->reference_results;
    free(rows);
    free((void *)wanted.items);
    return loaded;
}

bool reference_vet(const evaluation_t *evaluation, size_t row, text_t *error)
{
    static const char lead[] = "there can be no score, since the reference allocator";
    const summary_t *summary = &evaluation->summaries[row];
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, row, t);
        if (result->status != STATUS_OK) {
            text_printf(error, "%s, %s, fails %s: ", lead, summary->subject->name,
                        result->trace->name);
            failure_write(&result->failure, DETAIL_ALL, error);
            return false;
        }
    }
    return summary->no_cost.length == 0 ||
           FAIL(error, "%s, %s, has no cost: %s", lead, summary->subject->name,
                text_string(&summary->no_cost));
}
