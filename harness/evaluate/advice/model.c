/* The keyed built-in has 8-byte tags, and a submission may have others. So the model is not given
 * the trace's payloads, but ones that make its blocks the size of the submission's, times a scale
 * that makes even the least of them large enough for it. Its heap is then scaled back. */
#include "harness/evaluate/advice/model.h"

#include "harness/evaluate/evaluate.h"
#include "harness/evaluate/suite.h"
#include "harness/subject/load.h"
#include "harness/trace/resize.h"
#include "memlib_control.h"

#include <inttypes.h>
#include <stdlib.h>

/* Under footer=free. */
#define TAG 8
#define LEAST_IMPLICIT_BLOCK 16
#define LEAST_LISTED_BLOCK 32

typedef struct {
    const block_rule_t *rule;
    uint64_t scale;
} scaling_t;

static bool is_implicit(const design_t *design)
{
    return design->fit == FIT_NEXT && design->order == ORDER_ADDRESS;
}

/* A list in address order puts blocks where an implicit first fit does, and sooner. */
char *model_name(const design_t *design)
{
    static const char *const merges[] = {"both", "both", "right", "left", "deferred", "none"};
    const char *realloc = design->realloc_extends == SEEN_YES   ? "extend"
                          : design->realloc_absorbs == SEEN_YES ? "inplace"
                                                                : "move";
    const char *fit = design->fit == FIT_NEXT ? "next" : design->fit == FIT_BEST ? "best" : "first";
    text_t name = {0};
    if (is_implicit(design))
        text_printf(&name, "implicit-next:rover=%s",
                    (const char *[]){"fit", "growth", "free"}[design->rover]);
    else
        text_printf(&name, "explicit-%s:fit=%s", design->order == ORDER_NEWEST ? "lifo" : "addr",
                    fit);
    text_printf(&name, ":coalesce=%s:realloc=%s", merges[design->merge], realloc);
    return text_take(&name);
}

static uint64_t scale_for(const design_t *design)
{
    uint64_t scale = 1, least = is_implicit(design) ? LEAST_IMPLICIT_BLOCK : LEAST_LISTED_BLOCK;
    while (scale * design->rule.granule % TAG != 0 ||
           scale * block_rule_size(&design->rule, 1) < least)
        scale *= 2;
    return scale;
}

static uint64_t scaled_payload(uint64_t size, const void *context)
{
    const scaling_t *scaling = context;
    return size > 0 ? scaling->scale * block_rule_size(scaling->rule, size) - TAG : 0;
}

static bool load_model(subjects_t *subjects, const design_t *design, uint64_t scale,
                       uint64_t heap_limit, text_t *error)
{
    uint64_t least_rest = design->splits == SEEN_NO
                              ? GIB
                              : max_u64(design->least_rest, block_rule_size(&design->rule, 1));
    char *policies = model_name(design);
    strings_t names = {0};
    LIST_PUSH(names, text_format("%s:footer=free:split=%" PRIu64 ":grow=%" PRIu64 ":start=%" PRIu64
                                 ":ask=%s",
                                 policies, min_u64(scale * least_rest, GIB), scale * design->growth,
                                 scale * design->start,
                                 design->asks_missing == SEEN_NO ? "whole" : "missing"));
    overrides_t overrides = {.alignment = TAG,
                             .heap_limit =
                                 rules_fit_heap(min_u64(scale * heap_limit, MEMLIB_MAX_LIMIT))};
    bool loaded = load_subjects(subjects, &names, &overrides, error);
    strings_free(&names);
    free(policies);
    return loaded;
}

bool model_heaps(const design_t *design, const evaluation_t *evaluation, const bool *wanted,
                 double *heaps, text_t *error)
{
    scaling_t scaling = {&design->rule, scale_for(design)};
    plan_t plan = {.stages = STAGE_CHECK, .jobs = evaluation->plan.jobs};
    uint64_t largest = 0;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        if (!wanted[t])
            continue;
        trace_t trace = trace_copy(&evaluation->traces[t]);
        resize_each(&trace, scaled_payload, &scaling);
        trace.heap_limit = 0;
        trace.ends_only = true; /* the model is no subject of a verdict */
        largest = max_u64(largest, evaluation->traces[t].peak_payload);
        LIST_PUSH(plan.traces, trace);
    }
    bool done = plan.traces.count == 0 ||
                load_model(&plan.subjects, design, scaling.scale, 4 * GIB + 8 * largest, error);
    evaluation_t modelled = evaluation_new(&plan);
    done = done && (plan.traces.count == 0 || evaluate(&modelled, error));
    for (size_t t = 0, next = 0; done && t < evaluation->trace_count; t++)
        if (wanted[t])
            heaps[t] = modelled.results[next++].heap_size / (double)scaling.scale +
                       (double)(design->rule.lead + block_rule_header(&design->rule));
    evaluation_free(&modelled);
    subjects_free(&plan.subjects);
    suite_free(&plan.traces);
    return done;
}
