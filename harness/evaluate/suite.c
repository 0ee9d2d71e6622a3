/* Translates traces for a course, and makes a rubric's variants of them. */
#include "harness/evaluate/suite.h"

#include "harness/base/fingerprint.h"
#include "harness/base/units.h"
#include "harness/trace/reduce.h"
#include "harness/trace/variant.h"
#include "memlib_control.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_fits(const trace_t *trace, uint64_t heap_limit, text_t *error)
{
    if (trace->peak_payload <= heap_limit)
        return true;
    text_printf(error,
                "%s:%" PRIu64 ": the peak payload is %" PRIu64 " bytes (%s), but the heap "
                "limit is %" PRIu64 " bytes (%s); ",
                trace->name, trace_line(trace, trace->peak_request), trace->peak_payload,
                units_size(trace->peak_payload).text, heap_limit, units_size(heap_limit).text);
    if (trace->peak_payload > MEMLIB_MAX_LIMIT)
        return FAIL(error, "even --heap-limit goes no higher than %s",
                    units_option(MEMLIB_MAX_LIMIT).text);
    uint64_t roomy = min_u64((uint64_t)4 << floor_log2(trace->peak_payload), MEMLIB_MAX_LIMIT);
    return FAIL(error, "raise it, as in --heap-limit %s", units_option(roomy).text);
}

bool suite_fit(const subjects_t *subjects, trace_t *trace, unsigned *changed, text_t *error)
{
    unsigned allowed = ALLOW_ALL;
    for (size_t s = 0; s < subjects->count; s++) {
        const rules_t *rules = &subjects->items[s].rules;
        if (!check_fits(trace, rules->heap_limit, error))
            return false;
        allowed &= rules->course ? rules->course->allows : ALLOW_ALL;
    }
    *changed = allowed == ALLOW_ALL ? 0 : trace_reduce(trace, allowed);
    return trace->requests.count > 0 ||
           FAIL(error, "%s: it holds no request that the course would make", trace->name);
}

uint64_t suite_fingerprint(uint64_t fingerprint, const trace_t *trace)
{
    for (size_t i = 0; i < trace->requests.count; i++) {
        const request_t *request = &trace->requests.items[i];
        uint64_t fields[] = {request->size, (uint64_t)request->slot << 16 |
                                                (uint64_t)request->kind << 8 |
                                                request->alignment_log2};
        fingerprint = fingerprint_bytes(fingerprint, fields, sizeof fields);
    }
    return fingerprint;
}

size_t suite_add_variants(traces_t *traces, const rules_t *rules)
{
    size_t listed = traces->count;
    for (size_t i = 0; rules->overrides.grading && i < listed * rules->rubric->variants; i++) {
        const trace_t *original = &traces->items[i % listed];
        size_t number = i / listed + 1;
        uint64_t seed = suite_fingerprint(mix64(rules->rubric->variant_seed) + number, original);
        trace_t variant = variant_of(original, seed, rules->heap_limit);
        free(variant.name);
        variant.name = text_format("variant %zu of %s", number, original->name);
        LIST_PUSH(*traces, variant);
    }
    return traces->count - listed;
}

void suite_free(traces_t *traces)
{
    for (size_t t = 0; t < traces->count; t++)
        trace_free(&traces->items[t]);
    free(traces->items);
    *traces = (traces_t){0};
}
