/* Compares two traces in everything but their names. */
#ifndef MDRIVER_TEST_TRACE_DIFFERENCE_H
#define MDRIVER_TEST_TRACE_DIFFERENCE_H

#include "harness/trace/trace.h"

#include <string.h>

/* What differs, or NULL. */
static inline const char *trace_difference(const trace_t *a, const trace_t *b)
{
    if (a->dialect != b->dialect || a->weight != b->weight)
        return "the header";
    if (a->requests.count != b->requests.count || a->ids.count != b->ids.count ||
        a->warnings.count != b->warnings.count || a->slot_count != b->slot_count ||
        a->id_count != b->id_count)
        return "a count";
    if (a->peak_payload != b->peak_payload || a->peak_request != b->peak_request)
        return "the peak";
    for (size_t i = 0; i < a->requests.count; i++) {
        const request_t *x = &a->requests.items[i], *y = &b->requests.items[i];
        if (x->kind != y->kind || x->slot != y->slot || x->size != y->size ||
            x->alignment_log2 != y->alignment_log2)
            return "a request";
        if (trace_line(a, i) != trace_line(b, i))
            return "a line number";
    }
    for (size_t i = 0; i < a->ids.count; i++)
        if (a->ids.items[i] != b->ids.items[i])
            return "an id";
    for (size_t i = 0; i < a->warnings.count; i++)
        if (strcmp(a->warnings.items[i], b->warnings.items[i]) != 0)
            return "a warning";
    return NULL;
}

#endif
