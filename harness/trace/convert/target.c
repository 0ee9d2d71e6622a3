/* Adapts a trace so that a course's own driver can replay it, for `mdriver convert --to`. */
#include "harness/trace/convert/target.h"

#include "harness/base/units.h"
#include "harness/trace/reduce.h"
#include "harness/trace/threads.h"

#include <inttypes.h>

/* The CMU drivers assert that a block is not empty, and give realloc an id's last address even if
 * that has been freed. */
#define CMU_ALLOWS (ALLOW_FREE_NULL | ALLOW_REALLOC_ZERO)

const target_t targets[] = {
    {"csapp", "the CS:APP malloc lab", DIALECT_CSAPP, 0, INT32_MAX, 20 * MIB, true},
    {"cmu", "CMU 15-213 since 2016, and Penn State", DIALECT_CMU, CMU_ALLOWS, TRACE_MAX_BYTES,
     100 * MIB, false},
    {"cmu14", "CMU 15-213 of about 2014", DIALECT_CMU14, CMU_ALLOWS, INT32_MAX, 100 * MIB, false},
    {"script", "Stanford CS107, and NYU: no header", DIALECT_HEADERLESS, 0, GIB, 4 * GIB, false},
    {0},
};

static void note_changes(const target_t *target, trace_t *trace, unsigned changed)
{
    static const struct {
        unsigned bit;
        const char *what;
    } changes[] = {
        {ALLOW_CALLOC, "calloc became malloc"},
        {ALLOW_MEMALIGN, "aligned allocation became malloc"},
        {ALLOW_REALLOC_NULL, "realloc of NULL became malloc"},
        {ALLOW_REALLOC_ZERO, "realloc to 0 bytes became free"},
        {ALLOW_ZERO_SIZE, "blocks of 0 bytes were left out"},
        {ALLOW_FREE_NULL, "free(NULL) was left out"},
        {ALLOW_WRITE, "writes were left out"},
        {ALLOW_POINTER, "pointer stores were left out"},
    };
    if (changed == 0)
        return;
    text_t note = {0};
    text_printf(&note, "%s: for %s,", trace->name, target->name);
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        if (changed & changes[i].bit)
            text_printf(&note, "\n    %s", changes[i].what);
    LIST_PUSH(trace->warnings, text_take(&note));
}

/* The drivers index arrays by id, so a block's id becomes its slot: small, and never in use twice.
 */
static bool renumber(const target_t *target, trace_t *trace, text_t *error)
{
    trace->id_count = 0;
    for (size_t i = 0, placed = 0; i < trace->requests.count; i++) {
        const request_t *request = &trace->requests.items[i];
        if (!request_places(request))
            continue;
        if (request->size > target->max_request)
            return FAIL(error,
                        "%s:%" PRIu64 ": a request for %s is more than a %s driver reads: %s",
                        trace->name, trace_line(trace, i), units_bytes(request->size).text,
                        target->name, units_bytes(target->max_request).text);
        uint64_t id = request->slot - 1;
        if (target->has_signed_ids)
            id = id / 128 * 256 + id % 128;
        trace->ids.items[placed++] = id;
        trace->id_count = max_u64(trace->id_count, id + 1);
    }
    return true;
}

bool target_adapt(const target_t *target, trace_t *trace, text_t *error)
{
    threads_free(&trace->threads);
    unsigned changed = trace_reduce(trace, target->allowed);
    if (trace->ids.count == 0)
        return FAIL(error, "%s: no allocation is left that a %s driver can replay", trace->name,
                    target->name);
    if (!renumber(target, trace, error))
        return false;
    note_changes(target, trace, changed);
    if (trace->peak_payload > target->heap)
        LIST_PUSH(trace->warnings,
                  text_format("%s: warning: the peak payload is %s, and a %s driver's heap is %s "
                              "unless its limit is raised",
                              trace->name, units_size(trace->peak_payload).text, target->name,
                              units_size(target->heap).text));
    return true;
}
