/* Translates traces for a course, and makes a rubric's variants of them. */
#include "harness/evaluate/suite.h"

#include "harness/base/fingerprint.h"
#include "harness/base/units.h"
#include "harness/trace/reduce.h"
#include "harness/trace/resize.h"
#include "harness/trace/variant.h"
#include "memlib_control.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/mman.h>

#define GIANT_MOST_HEAP (8192 * GIB)
#define GIANT_LEAST_HEAP (128 * GIB)

static bool check_fits(const trace_t *trace, const rules_t *rules, text_t *error)
{
    uint64_t heap_limit = rules_heap_limit(rules, trace);
    if (trace->peak_payload <= heap_limit)
        return true;
    text_printf(error,
                "%s:%" PRIu64 ": the peak payload is %" PRIu64 " bytes (%s), but the heap "
                "limit is %" PRIu64 " bytes (%s); ",
                trace->name, trace_line(trace, trace->peak_request), trace->peak_payload,
                units_size(trace->peak_payload).text, heap_limit, units_size(heap_limit).text);
    if (rules_heap_is_shrunk(rules, heap_limit)) {
        rules_describe_shrinking(rules, error);
        return false;
    }
    if (trace->peak_payload > MEMLIB_MAX_LIMIT)
        return FAIL(error, "even --heap-limit goes no higher than %s",
                    units_option(MEMLIB_MAX_LIMIT).text);
    uint64_t roomy = min_u64((uint64_t)4 << floor_log2(trace->peak_payload), MEMLIB_MAX_LIMIT);
    return FAIL(error, "raise it, as in --heap-limit %s", units_option(roomy).text);
}

bool suite_shrink(const rules_t *rules, trace_t *trace)
{
    uint64_t most = rules->course ? rules->course->max_request : 0;
    return most > 0 && resize_to_fit(trace, most, rules->heap_limit / 4);
}

static bool tests_64_bits(const subjects_t *subjects, const trace_t *trace)
{
    bool beyond_a_heap = false;
    for (size_t s = 0; s < subjects->count; s++) {
        const rules_t *rules = &subjects->items[s].rules;
        if (!rules->course || !rules->course->giant_traces)
            return false;
        beyond_a_heap = beyond_a_heap || trace->peak_payload > rules->heap_limit;
    }
    return beyond_a_heap && resize_largest_request(trace) > UINT32_MAX;
}

/* The largest heap that a giant trace can be given here, or 0. The ledger needs addresses too. */
static uint64_t room_for_giants(void)
{
    for (uint64_t size = GIANT_MOST_HEAP; size >= GIANT_LEAST_HEAP; size /= 2) {
        void *space = mmap(NULL, size + size / 4, PROT_NONE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (space != MAP_FAILED && munmap(space, size + size / 4) == 0)
            return size;
    }
    return 0;
}

/* Half of the heap holds all the requests together, so that only wrong sizes can exhaust it. */
static bool make_giant(trace_t *trace, text_t *error)
{
    trace->heap_limit = room_for_giants();
    if (trace->heap_limit == 0)
        return FAIL(error,
                    "%s: it tests 64-bit sizes, which takes %s of address space; see ulimit -v",
                    trace->name, units_size(GIANT_LEAST_HEAP).text);
    resize_giant(trace, trace->heap_limit / 2);
    trace->giant = trace->ends_only = true;
    trace->weight = WEIGHT_NONE;
    return true;
}

bool suite_fit(const subjects_t *subjects, trace_t *trace, bool is_ours, unsigned *changed,
               text_t *error)
{
    unsigned allowed = ALLOW_ALL;
    *changed = 0;
    if (tests_64_bits(subjects, trace) && !make_giant(trace, error))
        return false;
    for (size_t s = 0; s < subjects->count; s++) {
        const rules_t *rules = &subjects->items[s].rules;
        uint64_t limit = rules_heap_limit(rules, trace);
        if (is_ours && suite_shrink(rules, trace))
            *changed |= SUITE_SHRUNK;
        if (is_ours && rules->course && rules->course->max_request &&
            trace->peak_payload > limit / 4)
            return FAIL(error, "%s: it has too many live blocks for a heap of %s", trace->name,
                        units_size(limit).text);
        if (!check_fits(trace, rules, error))
            return false;
        allowed &= rules->course ? rules->course->allows : ALLOW_ALL;
    }
    *changed |= allowed == ALLOW_ALL ? 0 : trace_reduce(trace, allowed);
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
        trace_t variant = variant_of(original, seed, rules_usual_heap_limit(rules, original));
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
