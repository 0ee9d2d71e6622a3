/* The stage that finds the least heap limit at which an allocator passes a trace. One that manages
 * a fixed pool may need more than it was seen to use, since the pool's size shapes its blocks. */
#include "harness/evaluate/stages.h"

#define PRECISION 100 /* to one part in so many */

static bool try_limit(const result_t *result, uint64_t limit, bool *passes, text_t *error)
{
    subject_t limited = *result->subject;
    limited.rules.heap_limit = limited.rules.overrides.heap_limit = limit;
    limited.rules.call_checker = limited.rules.overrides.thorough = false;
    replay_t replay;
    replay_prepare(&replay, &limited, result->trace);
    bool ran = replay_run(&replay, error);
    *passes = replay.fault.kind == FAULT_NONE;
    replay_free(&replay);
    return ran;
}

/* It doubles from the heap that was used until a limit passes, and then halves the interval. */
static bool search(result_t *result, text_t *error)
{
    uint64_t failing = max_u64(result->trace->peak_payload, 1) - 1;
    uint64_t passing = rules_heap_limit(&result->subject->rules, result->trace);
    uint64_t guess = (uint64_t)result->heap_size;
    while (passing - failing > max_u64(failing / PRECISION, 1)) {
        uint64_t middle = failing + (passing - failing) / 2;
        uint64_t limit = guess > failing && guess < passing ? guess : middle;
        bool passes;
        if (!try_limit(result, limit, &passes, error))
            return false;
        *(passes ? &passing : &failing) = limit;
        guess = passes ? 0 : 2 * guess;
    }
    result->min_heap = (double)passing;
    return true;
}

bool stage_min_heap(const run_t *run)
{
    const evaluation_t *evaluation = run->evaluation;
    for (size_t i = 0; i < evaluation->subject_count * evaluation->trace_count; i++) {
        if (!run_wants(run, i, STAGE_MIN_HEAP) || isnan(evaluation->results[i].heap_size))
            continue;
        run_announce(run, "sizing", i, i);
        if (!search(&evaluation->results[i], run->error))
            return false;
    }
    return true;
}
